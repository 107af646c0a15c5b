"""A user's own file as the files of a case folder, with what is missing marked to be filled in."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from henmodel.case.settings import Settings
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.utilities import RAISED, is_unpriced
from henmodel.inputs.sources import REQUIRED_SETTINGS, Sources, read_sources, section_of
from henmodel.inputs.stand_ins import FILM, load_with_stand_ins
from henmodel.inputs.tables.columns import TABLES
from henmodel.inputs.tables.rows import TO_FILL_IN, PerHourRun, Row
from henmodel.inputs.template import suggested_prices
from henmodel.inputs.tidy import has_negative_contribution
from henmodel.inputs.write import READING_SETTINGS, Record, csv_text
from henmodel.inputs.yaml_text import dump_yaml

HOURS = "economics.operating_hours"
_PER_HOUR_UNITS = {"price_per_kw_yr": "$/MWh", "co2_t_per_kw_yr": "t/MWh"}
_NEEDED_OF_A_UTILITY = ("t_in_c", "t_out_c", FILM, "price_per_kw_yr")
_EXCHANGERS_HEADER = "exchanger,hot,cold,duty_kw,area_m2,hot_order,cold_order\n"
_HINTS = {
    "dt_min": "closest approach in K, such as 10",
    "operating_hours": "hours a year, such as 8000",
    "new_unit": "cost of a new exchanger, apart from its area",
    "new_area_per_m2": "cost of each m2 of new area",
    "relocation": "for a retrofit: moving an exchanger; about new_unit is a first guess",
    "repiping": "for a retrofit: changing an exchanger's place on a stream; about half of new_unit",
}


def _record(table: str, row: Row, needed: tuple[str, ...] = ()) -> Record:
    def cell(key: str) -> Any:
        value = row.get(key, TO_FILL_IN if key in needed else None)
        return (
            f"{1000 * value.amount:.13g} {_PER_HOUR_UNITS[key]}" if isinstance(value, PerHourRun) else value
        )

    record = {column.key: cell(column.key) for column in TABLES[table]}
    return record | ({"dt_contribution_k": TO_FILL_IN} if has_negative_contribution(row) else {})


def _utilities(sources: Sources, settings: Settings) -> Iterator[Record]:
    blank = [Row("", 0, {}, {"utility": f"{kind} utility", "kind": kind}) for kind in ("hot", "cold")]
    rows = sources.tables["utilities"] or blank
    places = {(row.get("utility"), row.number) for row in rows}
    among_streams = {row.get("stream") for row in sources.tables["streams"] or []}
    for row in rows:
        name = row.get("utility")
        if name.endswith(RAISED) and (name.removesuffix(RAISED), row.number) in places:
            continue
        needed = _NEEDED_OF_A_UTILITY[:-1] * (name not in among_streams)
        needed += _NEEDED_OF_A_UTILITY[-1:] * is_unpriced(row, settings.prices)
        yield _record("utilities", row, needed) | (
            {"kind": "both"} if (name + RAISED, row.number) in places else {}
        )


def _settings_text(settings: Settings, given: Mapping[str, Any], is_retrofit: bool) -> str:
    tree = settings.model_dump(mode="json", exclude_unset=True, exclude={*READING_SETTINGS})
    if "objective" not in given:
        tree.pop("objective", None)
    if "periods" in tree and not section_of(given, "periods"):
        tree["periods"] = {name: {"weight": TO_FILL_IN} for name in tree["periods"]}
    needed = [*REQUIRED_SETTINGS, *[HOURS] * (settings.economics.operating_hours is not None)]
    added: dict[str, Any] = {key: TO_FILL_IN for key in needed if key not in given}
    for key, price in suggested_prices(settings.costs).items():
        if key not in given:
            added[key] = price if is_retrofit and "costs.new_unit" in given else TO_FILL_IN
    for key, value in added.items():
        section, _, leaf = key.rpartition(".")
        (tree[section] if section else tree)[leaf] = value
    hints = {f"{'  ' * ('.' in key)}{(leaf := key.rpartition('.')[2])}": _HINTS[leaf] for key in added}
    lines = dump_yaml(tree).splitlines()
    return "".join(
        f"{line}  # {hint}\n" if (hint := hints.get(line.partition(":")[0])) else f"{line}\n"
        for line in lines
    )


def adopt(
    path: Path, overrides: Mapping[str, Any]
) -> tuple[dict[str, str], tuple[str, ...], tuple[str, ...]]:
    """The text of each file, the warnings of reading, and what `solve` still needs."""
    findings = Findings()
    sources = read_sources(path, findings, overrides)
    case, gaps = load_with_stand_ins(sources, findings, overrides)
    records = {table: [_record(table, row) for row in rows or []] for table, rows in sources.tables.items()}
    records["streams"] = [_record("streams", row, (FILM,)) for row in sources.tables["streams"] or []]
    records["utilities"] = list(_utilities(sources, case.settings))
    texts = {f"{table}.csv": csv_text(own) for table, own in records.items() if own}
    texts.setdefault("exchangers.csv", _EXCHANGERS_HEADER)
    texts["case.yaml"] = _settings_text(case.settings, sources.given(overrides), bool(records["exchangers"]))
    return texts, case.warnings, gaps.needs
