"""From a solution to the files of its result, in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import yaml

from henmodel.case.case import Case
from henmodel.engine.turnarounds import Step
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution, Status
from henmodel.results import tables
from henmodel.results.files import digests
from henmodel.results.network_rows import network_tables, period_row
from henmodel.results.parquet import Row, encode, table_of
from henmodel.results.record import Provenance, Record, provenance_of
from henmodel.results.result import FIRST_NUMBERS, RECORD, SETTINGS, Result
from henmodel.results.tables import ADVICE_TABLES, PERIOD_TABLES, TABLES
from henmodel.results.work import operation_rows, work_rows

YAML_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


@dataclass(frozen=True)
class _Rendered:
    result: Result
    summary: Row
    work: Sequence[Row]


def status_of(case: Case, assessment: Assessment) -> Status:
    pairs = ((now, case.today.in_period(name)) for name, now in assessment.network.by_period.items())
    same = all(set(a.exchangers) == set(b.exchangers) and set(a.pipes) == set(b.pipes) for a, b in pairs)
    return "unchanged" if same else "solved"


def _network_rows(baseline: Baseline, solution: Solution) -> dict[str, list[Row]]:
    if not solution.networks:
        return {name: [] for name in (*PERIOD_TABLES, "work", "operation")}
    rows = with_periods(baseline.case, partial(network_tables, baseline, solution.networks[0]))
    rows["work"] = work_rows(rows["exchangers"], rows["streams"])
    rows["operation"] = operation_rows(baseline.case, rows["exchangers"])
    return rows


def with_periods(case: Case, tables_of: Callable[[str | None], dict[str, list[Row]]]) -> dict[str, list[Row]]:
    """The tables of the whole, and of each period, by their paths."""
    rows = tables_of(None)
    for period in case.periods:
        own = tables_of(period.name)
        rows |= {f"periods/{period.name}/{name}": own[name] for name in PERIOD_TABLES}
        rows.setdefault("periods", []).append(period_row(period, own["utilities"]))
    return rows


def _settings_text(case: Case) -> bytes:
    data = case.settings.model_dump(mode="json")
    text: bytes = yaml.dump(data, Dumper=YAML_DUMPER, sort_keys=False, allow_unicode=True, encoding="utf-8")
    return text


def packed(record: Record, rows: Mapping[str, Sequence[Row]], parts: Mapping[str, bytes] = {}) -> Result:
    """The record is completed with the digests of the files, and comes last."""
    files = {**parts, SETTINGS: _settings_text(record.case)}
    for path, table in rows.items():
        files[f"{path}.parquet"] = encode(table_of(TABLES[path.rpartition("/")[2]], table))
    record = record.model_copy(update={"files": digests(files)})
    return Result(record, {**files, RECORD: record.model_dump_json().encode()})


def with_advice(result: Result) -> Result:
    """With its projects and binding limits among its files. A study leaves them until they are asked for."""
    others = {name: content for name, content in result.files.items() if name != RECORD}
    return packed(result.record, {table: result.rows(table) for table in ADVICE_TABLES}, others)


def record_of(case: Case, solution: Solution, steps: int, origin: Provenance) -> Record:
    return Record(
        files={},
        provenance=origin,
        status=solution.status,
        message=solution.message,
        seconds=solution.seconds,
        time_limit_reached=solution.time_limit_reached,
        milp=solution.milp,
        ceiling=solution.ceiling,
        turnarounds=steps,
        case=case,
        networks=tuple(assessment.network for assessment in solution.networks),
    )


def _render(baseline: Baseline, solution: Solution, steps: Sequence[Step], origin: Provenance) -> _Rendered:
    case = baseline.case
    summary, rows = tables.summary_row(case, solution), _network_rows(baseline, solution)
    others = [replace(solution, status=status_of(case, a), networks=(a,)) for a in solution.networks[1:]]
    parts = {
        "alternatives": [_render(baseline, other, (), origin) for other in others],
        "turnarounds": [_render(Baseline(step.case), step.solution, (), origin) for step in steps],
    }
    if others:
        summaries = (summary, *(part.summary for part in parts["alternatives"]))
        rows["alternatives"] = [{"rank": rank, **row} for rank, row in enumerate(summaries, 1)]
    if steps:
        plan = [(part.summary, part.work) for part in parts["turnarounds"]]
        rows["turnarounds"] = tables.turnaround_rows(plan, (summary, rows["work"]))
    files = {
        f"{kind}/{number}/{name}": content
        for kind, rendered in parts.items()
        for number, part in enumerate(rendered, FIRST_NUMBERS[kind])
        for name, content in part.result.files.items()
    }
    result = packed(record_of(case, solution, len(steps), origin), {**rows, "summary": [summary]}, files)
    return _Rendered(result, summary, rows["work"])


def render(
    baseline: Baseline, solution: Solution, steps: Sequence[Step] = (), origin: Provenance | None = None
) -> Result:
    """`origin` is given when the solve took place in another run."""
    return _render(baseline, solution, steps, origin or provenance_of(baseline.case)).result
