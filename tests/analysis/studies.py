"""Studies whose jobs are given, not solved."""

from dataclasses import replace
from itertools import product

from henmodel.analysis.aggregate import aggregate
from henmodel.analysis.study_folder import read_study
from henmodel.inputs.load import CaseFiles
from henmodel.inputs.write import write_case
from henmodel.network.solution import Solution
from henmodel.results.store import write_result
from henmodel.study.config import Scenario, Study
from tests.results.networks import solution


def prepare(folder, case, grid, found):
    """`found` has, for each point of the grid, its job's network, a list of networks, or a status."""
    if not (folder / "case").exists():
        write_case(case, folder / "case")
    files = CaseFiles.read(folder / "case")
    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    scenarios = tuple(Scenario(f"s{k}", None, point) for k, point in enumerate(points))
    jobs = {scenario.id: folder / "jobs" / scenario.id for scenario in scenarios}
    for scenario, outcome in zip(scenarios, found, strict=True):
        own = files.case(scenario.overrides)
        if isinstance(outcome, str):
            result = Solution(outcome, message=f"it was {outcome}")
        else:
            result = solution(own, *(outcome if isinstance(outcome, list) else [outcome]))
        write_result(jobs[scenario.id], own, result)
    return Study("study", folder / "case", tuple(grid), scenarios), jobs


def run(folder, case, grid, found, improve=None, **extras):
    study, jobs = prepare(folder, case, grid, found)
    aggregate(replace(study, **extras), jobs, folder / "study", improve)
    return read_study(folder / "study")
