"""Today's exchangers from the rows of their table."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from henmodel.case.case import Hardware
from henmodel.case.network import SUPPLY, TARGET
from henmodel.case.settings import Match
from henmodel.case.streams import Kind
from henmodel.inputs.findings import Findings, suggestion
from henmodel.inputs.plant.names import Names, as_defined
from henmodel.inputs.tables.rows import Row

SIDES: tuple[Kind, Kind] = ("hot", "cold")
HARDWARE_COLUMNS = tuple(field.name for field in fields(Hardware) if field.name != "shells_assumed")


@dataclass(frozen=True)
class ExchangerEntry:
    """An exchanger whose duty may still have to be worked out."""

    row: Row
    name: str
    match: Match
    has_utility: bool
    hardware: Hardware

    def outlet_c(self, side: Kind) -> float | None:
        outlet_c: float | None = self.row.get(f"{side}_out_c")
        return outlet_c


def _check_side(row: Row, side: Kind, names: Names, findings: Findings) -> None:
    name = row.values[side] = as_defined(row.get(side), names.sides)
    if name not in names.sides:
        fitting = (other for other, kind in names.sides.items() if kind in (side, None))
        row.fault(side, f"{name} is an unknown stream or utility; {suggestion(name, fitting)}", findings)
    elif names.sides[name] not in (side, None):
        row.fault(
            side, f"{name} is {names.sides[name]}, not {side}; swap the sides or name another", findings
        )


def _entry(name: str, row: Row, names: Names, findings: Findings) -> ExchangerEntry | None:
    row.require(SIDES, findings)
    for side in SIDES:
        if side in row.values:
            _check_side(row, side, names, findings)
    if name in (SUPPLY, TARGET):
        row.fault("exchanger", f"{name} is what the end of a stream is called; rename it", findings)
    on_utility = [row.get(side) in names.utilities for side in SIDES]
    if all(on_utility):
        row.fault("cold", "both sides are utilities; an exchanger must serve a process stream", findings)
    if row.faulty:
        return None
    given = {key: row.get(key) for key in HARDWARE_COLUMNS if key in row.values}
    has_duty = any(on_utility) or not row.values.keys().isdisjoint(("duty_kw", "hot_out_c", "cold_out_c"))
    hardware = Hardware(**given, shells_assumed=has_duty and "shells" not in given)
    return ExchangerEntry(row, name, (row.get("hot"), row.get("cold")), any(on_utility), hardware)


def read_exchangers(rows: Mapping[str, Row], names: Names, findings: Findings) -> dict[str, ExchangerEntry]:
    """The exchangers without faults."""
    built = {name: _entry(name, row, names, findings) for name, row in rows.items()}
    return {name: entry for name, entry in built.items() if entry is not None}
