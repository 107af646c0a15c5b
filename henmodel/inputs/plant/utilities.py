"""Utilities from the rows of their table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from henmodel.case.settings import Settings
from henmodel.case.streams import Kind, Utility
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.streams import stated_kind
from henmodel.inputs.tables.columns import HEAT_COLUMNS
from henmodel.inputs.tables.rows import PerHourRun, Row

RAISED = " (raised)"
_SHARED_COLUMNS = ("t_in_c", "t_out_c", "h_kw_m2k", "kind", "fouling_m2k_kw", "dt_contribution_k")


def rate_of(name: str, rates: Mapping[str, float], otherwise: float) -> float:
    """A price or CO2 factor in the settings. Raising a level earns what using it costs, unless set apart."""
    used = name.removesuffix(RAISED)
    return rates[name] if name in rates else -rates[used] if used in rates else otherwise


def is_set(row: Row, rates: Mapping[str, float]) -> bool:
    name = row.get("utility", "")
    return name in rates or name.removesuffix(RAISED) in rates


def is_unpriced(row: Row, prices: Mapping[str, float]) -> bool:
    is_given = "price_per_kw_yr" in {*row.values, *row.faulty} or is_set(row, prices)
    return "utility" in row.values and not is_given


def _yearly(
    row: Row, key: str, set_rates: Mapping[str, float], hours: float | None, findings: Findings
) -> float:
    value = row.get(key, 0.0)
    if is_set(row, set_rates):
        return 0.0
    if not isinstance(value, PerHourRun):
        return float(value)
    if hours is None:
        cause = "it is given per unit of energy, and the hours that the plant runs are not"
        findings.fault(row.at(key), f"{cause}; set economics.operating_hours, such as 8000")
    return value.amount * (hours or 0.0)


def _price_and_co2(row: Row, settings: Settings, findings: Findings) -> tuple[float, float]:
    if is_unpriced(row, settings.prices):
        name = row.get("utility")
        remedy = f"fill it in, with 0 if it is free, or set prices.{name}"
        findings.fault(row.at("price_per_kw_yr"), f"{name} has no price; {remedy}")
    hours = settings.economics.operating_hours
    return (
        _yearly(row, "price_per_kw_yr", settings.prices, hours, findings),
        _yearly(row, "co2_t_per_kw_yr", settings.emissions, hours, findings),
    )


def check_prices(rows: Iterable[Row], settings: Settings, findings: Findings) -> None:
    """Of every row, whatever else is wrong with it or with the other tables."""
    for row in rows:
        _price_and_co2(row, settings, findings)


@dataclass(frozen=True)
class UtilityEntry:
    """A utility whose price and CO2 factor still wait for the settings."""

    row: Row
    utility: Utility

    def priced(self, settings: Settings, findings: Findings) -> Utility:
        price, co2 = _price_and_co2(self.row, settings, findings)
        return replace(self.utility, price_per_kw_yr=price, co2_t_per_kw_yr=co2)


def _complete_from_stream_table(name: str, row: Row, listed: list[Row], findings: Findings) -> None:
    """Papers often print the utilities among the streams, with temperatures and no flow."""
    other = listed[0]
    if len(listed) > 1 or any(other.get(key) for key in HEAT_COLUMNS):
        row.fault("utility", f"{name} is a duplicate of the stream in {other.place}; rename one", findings)
        return
    row.faulty |= other.faulty
    for key in (key for key in _SHARED_COLUMNS if key in other.values):
        here, there = row.values.setdefault(key, other.get(key)), other.get(key)
        if here != there and (key == "kind" or not math.isclose(here, there, rel_tol=1e-3)):
            row.fault(key, f"it differs from {other.at(key)}; give it in one place", findings)


def _utility(name: str, row: Row, used_as: Kind | None, findings: Findings) -> Utility | None:
    if "t_out_c" not in row.values:
        row.fault("t_out_c", "no value is given; for an isothermal utility, repeat its inlet", findings)
    row.require(["t_in_c", "h_kw_m2k"], findings)
    if row.faulty:
        return None
    kind = stated_kind(name, [row], findings) or used_as
    if kind is None:
        row.fault("kind", f"{name} is isothermal, so it may be hot or cold; say which", findings)
    if kind is None or row.faulty:
        return None
    return Utility(
        name,
        kind,
        row.get("t_in_c"),
        row.get("t_out_c"),
        row.get("h_kw_m2k"),
        price_per_kw_yr=0.0,
        fouling_m2k_kw=row.get("fouling_m2k_kw", 0.0),
        capacity_kw=row.get("capacity_kw"),
        dt_contribution_k=row.get("dt_contribution_k"),
    )


def read_utilities(
    rows: Mapping[str, Row],
    stream_rows: Mapping[str, list[Row]],
    used_as: Mapping[str, Kind],
    findings: Findings,
) -> dict[str, UtilityEntry]:
    """The utilities without faults."""
    entries = {}
    for name, row in rows.items():
        if name in stream_rows:
            _complete_from_stream_table(name, row, stream_rows[name], findings)
        if utility := _utility(name, row, used_as.get(name), findings):
            entries[name] = UtilityEntry(row, utility)
    return entries
