"""From a solution to the files of its result, in memory."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import yaml

from henmodel.case.case import Case
from henmodel.engine.turnarounds import Step
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution, Status
from henmodel.results import tables
from henmodel.results.files import digests
from henmodel.results.parquet import Row, encode, table_of
from henmodel.results.record import Provenance, Record, provenance_of
from henmodel.results.result import FIRST_NUMBERS, RECORD, SETTINGS, TABLES, Result

YAML_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


@dataclass(frozen=True)
class _Rendered:
    result: Result
    summary: Row
    work: Sequence[Row]


def status_of(case: Case, assessment: Assessment) -> Status:
    same = set(assessment.network.exchangers) == set(case.today.exchangers)
    return "unchanged" if same and set(assessment.network.pipes) == set(case.today.pipes) else "solved"


def _network_rows(baseline: Baseline, solution: Solution) -> dict[str, Sequence[Row]]:
    if not solution.networks:
        return dict.fromkeys(("exchangers", "pipes", "work", "utilities"), ())
    best = solution.networks[0]
    exchangers = tables.exchanger_rows(baseline, best)
    return {
        "exchangers": exchangers,
        "pipes": tables.pipe_rows(best.network),
        "work": tables.work_rows(baseline, best, exchangers),
        "utilities": tables.utility_rows(baseline, best),
    }


def _settings_text(case: Case) -> bytes:
    data = case.settings.model_dump(mode="json")
    text: bytes = yaml.dump(data, Dumper=YAML_DUMPER, sort_keys=False, allow_unicode=True, encoding="utf-8")
    return text


def _record(
    case: Case, solution: Solution, steps: int, origin: Provenance, files: dict[str, bytes]
) -> Record:
    return Record(
        files=digests(files),
        provenance=origin,
        status=solution.status,
        message=solution.message,
        seconds=solution.seconds,
        time_limit_reached=solution.time_limit_reached,
        milp=solution.milp,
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
    files[SETTINGS] = _settings_text(case)
    for name, table in {**rows, "summary": [summary]}.items():
        files[f"{name}.parquet"] = encode(table_of(TABLES[name], table))
    record = _record(case, solution, len(steps), origin, files)
    files[RECORD] = record.model_dump_json().encode()
    return _Rendered(Result(record, files), summary, rows["work"])


def render(
    baseline: Baseline, solution: Solution, steps: Sequence[Step] = (), origin: Provenance | None = None
) -> Result:
    """`origin` is given when the solve took place in another run."""
    return _render(baseline, solution, steps, origin or provenance_of(baseline.case)).result
