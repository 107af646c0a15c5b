"""From a study's jobs to its folder."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import pyarrow as pa

from henmodel.analysis import study_folder as layout
from henmodel.analysis.axes import as_cell, axis_value, base_case, column_type
from henmodel.analysis.cross_rating import CrossRating
from henmodel.analysis.decisions import Entry, base_price_set, design_rows, find_designs, weigh_price_set
from henmodel.analysis.job_results import JobResult, read_jobs
from henmodel.analysis.pooling import Pooled, pool
from henmodel.analysis.price_sets import find_price_sets
from henmodel.analysis.regret import design_key, find_regret
from henmodel.analysis.reoptimising import Improve
from henmodel.analysis.what_ifs import what_if_rows
from henmodel.case.case import Case
from henmodel.network.assessment import Assessment
from henmodel.results.files import digests, put_files
from henmodel.results.parquet import Columns, Row, encode, table_of
from henmodel.results.store import remove_result, save_result
from henmodel.study.config import Study

SCENARIOS = "scenarios.parquet"


def _entry(position: int, pooled: Pooled) -> Entry:
    job, assessment = pooled.job, pooled.assessment
    row = {
        "scenario": job.scenario.id,
        "name": job.scenario.name,
        **pooled.taken.summary,
        "source_scenario": pooled.source,
        **{f"own_{figure}": pooled.own.summary[figure] for figure in layout.OWN_FIGURES},
        "job_folder": job.folder.as_posix(),
        "reoptimised": pooled.reoptimised,
        "started_from": job.started_from,
    }
    if assessment is None:
        return Entry(position, row, None, None)
    return Entry(position, row, assessment.network, design_key(assessment))


def _withdraw(folder: Path) -> None:
    """While the scenarios' folders change, no earlier table may seem to describe them."""
    for name in (layout.INFO, SCENARIOS):
        (folder / name).unlink(missing_ok=True)


def _write_scenarios(jobs: Sequence[JobResult], pooled: Iterable[Pooled], folder: Path) -> list[Entry]:
    current = {job.scenario.id for job in jobs}
    for dropped in [path for path in folder.glob("*/") if path.name not in current]:
        remove_result(dropped)
    entries = []
    for position, each in enumerate(pooled):
        save_result(folder / each.job.scenario.id, each.taken)
        entries.append(_entry(position, each))
    return entries


def _add_axes(study: Study, jobs: Sequence[JobResult], entries: Sequence[Entry]) -> Columns:
    kinds = {}
    for axis in study.axes:
        values = [axis_value(job.case, axis, job.scenario.overrides.get(axis)) for job in jobs]
        kinds[axis] = column_type(values)
        for entry, value in zip(entries, values, strict=True):
            entry.row[axis] = as_cell(value, kinds[axis])
    return kinds


def _frontier_designs(
    frontier: Sequence[Row], entries: Sequence[Entry], cross: CrossRating
) -> Iterator[tuple[Row, Case, Assessment]]:
    by_id = {entry.row["scenario"]: entry for entry in entries}
    for row in frontier:
        position, network = by_id[row["scenario"]].position, by_id[row["scenario"]].network
        if network and (design := cross.confirm(position, cross.baseline(position), network)):
            yield row, cross.cases[position], design


def _analyse(
    study: Study, jobs: Sequence[JobResult], cross: CrossRating, entries: Sequence[Entry]
) -> tuple[dict[str, pa.Table], layout.StudyInfo]:
    case, own_case = jobs[0].case, base_case(study)
    axes = _add_axes(study, jobs, entries)
    price_sets = find_price_sets(jobs, own_case)
    base = base_price_set(price_sets, entries, own_case)
    designs = find_designs(entries, base)
    for design in designs:
        for entry in design.entries:
            entry.row["design"] = design.name
    weighed = {price_set.name: weigh_price_set(price_set, entries) for price_set in price_sets}
    regret = find_regret([design.homes for design in designs], price_sets, cross)
    by_design = design_rows(designs, regret)
    by_set = [{**row, "is_base": name == base.name} for name, (row, _) in weighed.items()]
    columns = {"scenario": str, "name": str, **axes, **layout.AFTER_AXES}
    base_row, frontier = weighed[base.name]
    # A new design has no frontier, so its what-ifs are those of the scenario that it recommends.
    chosen = base_row["stop_scenario" if case.is_retrofit else "lowest_cost_scenario"]
    tried = frontier if case.is_retrofit else [e.row for e in entries if e.row["scenario"] == chosen]
    what_ifs = (
        what_if_rows(_frontier_designs(tried, entries, cross), study.what_ifs) if study.what_ifs else ()
    )
    tables = {
        "price_sets.parquet": table_of(layout.PRICE_SETS, by_set),
        "frontier.parquet": table_of(layout.FRONTIER, [row for _, rows in weighed.values() for row in rows]),
        "designs.parquet": table_of(layout.DESIGNS, by_design),
        "regret.parquet": regret.table([design.name for design in designs], case.is_retrofit),
        "what_ifs.parquet": table_of(layout.WHAT_IFS, list(what_ifs)),
        SCENARIOS: table_of(columns, [entry.row for entry in entries]),
    }
    return tables, layout.StudyInfo(
        files={},
        name=study.name,
        case_name=(own_case or case).name,
        is_retrofit=case.is_retrofit,
        axes=study.axes,
        price_axes=tuple(axis for axis in study.axes if axis in base.values),
        base_values={a: as_cell(axis_value(own_case, a), kind) for a, kind in axes.items()}
        if own_case
        else {},
        base_price_set=base.name,
        recommended_scenario=chosen,
        least_regret_design=next((row["design"] for row in by_design if row["least_regret"]), None),
        regret_figure=regret.figure,
    )


def aggregate(
    study: Study, job_folders: Mapping[str, Path], out_folder: Path, improve: Improve | None = None
) -> dict[str, str]:
    """Write the study's folder. Returns the message of each scenario whose status is `error`, by its id.

    Without `improve`, networks are pooled just as their jobs found them.
    """
    jobs = read_jobs(study, job_folders)
    cross = CrossRating([job.case for job in jobs])
    _withdraw(out_folder)
    entries = _write_scenarios(jobs, pool(jobs, cross, improve), out_folder / layout.SCENARIO_FOLDERS)
    tables, info = _analyse(study, jobs, cross, entries)
    files = {name: encode(table) for name, table in tables.items()}
    files[layout.INFO] = info.model_copy(update={"files": digests(files)}).model_dump_json(indent=2).encode()
    put_files(out_folder, files, _withdraw)
    return {e.row["scenario"]: e.row["message"] for e in entries if e.row["status"] == "error"}
