"""Load a case that is not yet whole: stand-ins take the place of what only `solve` needs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from henmodel.case.case import Case, Period
from henmodel.errors import InputError
from henmodel.inputs.findings import Findings, listed
from henmodel.inputs.load import LEAST_APPROACH_K, CaseFiles
from henmodel.inputs.plant.utilities import is_set, is_unpriced
from henmodel.inputs.sources import Sources, section_of
from henmodel.inputs.tables.rows import PerHourRun, Row
from henmodel.inputs.tidy import has_negative_contribution

_Holder = TypeVar("_Holder", Case, Period)
FILM = "h_kw_m2k"
COSTS = {"costs.new_unit": "a new exchanger", "costs.new_area_per_m2": "each m² of new area"}
# They can serve any stream, so that a missing level shows as heat left unmet and not as a fault.
_ANY_LEVEL = {"(any heating)": ("hot", 1e5), "(any cooling)": ("cold", -1e5)}


@dataclass(frozen=True)
class Gaps:
    """What a case lacks, and so which of its figures mean nothing."""

    needs: tuple[str, ...] = ()
    lacks_weights: bool = False
    blocks_targets: bool = False
    blocks_loads: bool = False
    """Of each utility at target."""
    blocks_money: bool = False


def _lacks(row: Row, key: str) -> bool:
    """Its cell is empty or its column absent, as against reported for what it holds."""
    return key not in row.values and (key not in row.faulty or key not in row.headers)


def _all_contribute(rows: list[Row], key: str) -> bool:
    return {row.get(key) for row in rows} <= {
        row.get(key) for row in rows if "dt_contribution_k" in row.values
    }


def _process_rows(sources: Sources) -> list[Row]:
    utilities = {row.get("utility") for row in sources.tables["utilities"] or []}
    return [row for row in sources.tables["streams"] or [] if row.get("stream") not in utilities]


def is_meant_whole(sources: Sources, overrides: Mapping[str, Any] | None) -> bool:
    """Once a case of our own has utilities and costs, what it lacks is a slip."""
    given = sources.given(overrides)
    can_do_without = "dt_min" not in given and _all_contribute(_process_rows(sources), "stream")
    has_parts = bool(sources.tables["utilities"]) and given.keys() >= COSTS.keys()
    return has_parts and not sources.is_foreign and not can_do_without


def _names(rows: list[Row]) -> str:
    return listed(row.get("stream") or row.get("utility", "") for row in rows)


def _fill_tables(sources: Sources, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield each kind of gap that is filled, with what `solve` needs in its place."""
    streams, every = sources.tables["streams"] or [], sources.tables["utilities"] or []
    in_streams = {row.get("stream"): row for row in streams}

    def lacks(row: Row, key: str) -> bool:
        return _lacks(row, key) and _lacks(in_streams.get(row.get("utility"), row), key)

    process = _process_rows(sources)
    unplaced = [row for row in every if lacks(row, "t_in_c") and lacks(row, "t_out_c")]
    utilities = [row for row in every if not any(row is other for other in unplaced)]
    if not every:
        yield "utilities", "utilities: a table of their temperatures, film coefficients and prices"
    elif unplaced:
        yield "utilities", f"the temperatures, film coefficient and price of {_names(unplaced)}"
    if bare := [row for row in process if _lacks(row, FILM)] + [row for row in utilities if lacks(row, FILM)]:
        yield "films", f"a film coefficient ({FILM}) for {_names(bare)}"
    for row in bare:
        row.values[FILM] = 1.0
    for row in (row for row in streams if FILM not in row.headers):
        row.faulty.discard(FILM)
    if negative := list(filter(has_negative_contribution, process + utilities)):
        cause = "a negative one may let the targets pass heat from colder to hotter"
        yield "contributions", f"a temperature contribution of 0 or more for {_names(negative)}: {cause}"
    if unpriced := [row for row in utilities if is_unpriced(row, section_of(given, "prices"))]:
        yield "prices", f"a price for {_names(unpriced)}"
    for row in unpriced:
        row.values["price_per_kw_yr"] = 0.0
    hourly = any(
        isinstance(row.get(key), PerHourRun) and not is_set(row, section_of(given, setting))
        for row in utilities
        for key, setting in (("price_per_kw_yr", "prices"), ("co2_t_per_kw_yr", "emissions"))
    )
    if hourly and "economics.operating_hours" not in given:
        sources.implied["economics.operating_hours"] = 8000
        yield "hours", "economics.operating_hours, such as 8000, as the prices are per unit of energy"
    sources.tables["utilities"] = utilities + [
        Row(
            "",
            0,
            {},
            {"utility": name, "kind": kind, "t_in_c": t, "t_out_c": t, FILM: 1.0, "price_per_kw_yr": 0},
        )
        for name, (kind, t) in _ANY_LEVEL.items()
    ]


def _fill(sources: Sources, overrides: Mapping[str, Any] | None) -> Gaps:
    given = sources.given(overrides)
    streams_contribute = _all_contribute(_process_rows(sources), "stream")
    utilities_contribute = _all_contribute(sources.tables["utilities"] or [], "utility")
    needs = dict(_fill_tables(sources, given))
    periods = {row.get("period") for rows in sources.tables.values() for row in rows or []} - {None}
    if periods and not section_of(given, "periods"):
        sources.implied["periods"] = {name: {"weight": 1 / len(periods)} for name in sorted(periods)}
        needs["weights"] = f"periods.NAME.weight, the share of the year, for {listed(sorted(periods))}"
    if needs and sources.tables["exchangers"]:
        sources.tables |= {"exchangers": [], "pipes": []}
        needs["network"] = "the above also to rate and cost today's exchangers, which are left out until then"
    lacks_dt_min = "dt_min" not in given
    if lacks_dt_min:
        sources.implied["dt_min"] = LEAST_APPROACH_K
        needs["dt_min"] = "dt_min, the closest approach in K, as in --set dt_min=10"
    for key, what in COSTS.items():
        if key not in given:
            sources.implied[key] = 1.0
            needs[key] = f"{key}, the cost of {what}"
    blocks_loads = bool(needs.keys() & {"utilities", "prices"}) or (lacks_dt_min and not utilities_contribute)
    return Gaps(
        tuple(needs.values()),
        lacks_weights="weights" in needs,
        blocks_targets=lacks_dt_min and not streams_contribute,
        blocks_loads=blocks_loads,
        blocks_money=blocks_loads or bool(needs.keys() & {"hours", "weights"}),
    )


def _own_utilities_only(case: Case) -> Case:
    def without(holder: _Holder) -> _Holder:
        return replace(holder, utilities={k: u for k, u in holder.utilities.items() if k not in _ANY_LEVEL})

    survey = case.survey and replace(case.survey, periods=tuple(map(without, case.survey.periods)))
    return replace(without(case), periods=tuple(map(without, case.periods)), survey=survey)


def load_with_stand_ins(
    sources: Sources, findings: Findings, overrides: Mapping[str, Any] | None
) -> tuple[Case, Gaps]:
    """The case is for targets only, never to be solved. InputError for faults that are more than gaps."""
    findings = Findings([fault for fault in findings.faults if fault not in findings.gaps], findings.warnings)
    tables = {table: rows and [row.copied() for row in rows] for table, rows in sources.tables.items()}
    sources = replace(sources, tables=tables, implied=dict(sources.implied), settings=sources.settings or {})
    gaps = _fill(sources, overrides)
    try:
        case = CaseFiles.of(sources, findings).case(overrides)
    except InputError as error:
        for need in gaps.needs if sources.tables["streams"] else ():
            error.add_note(f"solve also needs {need}")
        raise
    return _own_utilities_only(case), gaps
