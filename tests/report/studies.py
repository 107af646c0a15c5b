"""Whole study folders of a small plant with awkward names, made without a solver."""

import yaml

from henmodel.analysis.aggregate import aggregate
from henmodel.engine.turnarounds import solve_in_steps
from henmodel.inputs.write import write_case
from henmodel.network.assessment import assess, structure
from henmodel.network.baseline import Baseline
from henmodel.network.solution import MilpFigures, Solution
from henmodel.results.store import write_result
from henmodel.study.plan import make_plan
from tests.plants import network, plant, stream

BOLD, MATHS, FORMULA = "<b>E-101</b>", "$x_1$", "=A1"
STREAMS = (stream(MATHS, 200, 60, 10), stream("H2", 150, 50, 5), stream("C1", 40, 180, 12))


def recovering(main_kw, second_kw=0):
    """The one process exchanger at some duty, with a new one upstream of it if that has a duty."""
    rows = [
        (BOLD, MATHS, "C1", main_kw),
        (FORMULA, MATHS, "CU", 1400 - main_kw),
        ("K2", "H2", "CU", 500 - second_kw),
        ("F", "HU", "C1", 1680 - main_kw - second_kw),
        *[("N1", "H2", "C1", second_kw)] * bool(second_kw),
    ]
    new = "N1 " * bool(second_kw)
    return network(rows, **{MATHS: f"{BOLD} {FORMULA}", "H2": f"{new}K2", "C1": f"{new}{BOLD} F"})


TODAY = recovering(300)
CANDIDATES = (TODAY, recovering(800), recovering(1200), recovering(1200, 200))
COSTS = {"new_unit": 50_000, "new_shell": 20_000, "new_area_per_m2": 5000}


def best_candidates(case, progress=None):
    baseline = Baseline(case)
    rated = (
        assess(baseline, each) for each in dict.fromkeys((*[case.today] * case.is_retrofit, *CANDIDATES))
    )
    allowed = sorted((a for a in rated if not a.faults), key=lambda a: -a.merit)
    if not allowed:
        return Solution("infeasible", message="no network meets <the limits>")
    kinds = {}
    for each in allowed:
        kinds.setdefault(structure(each.network), each)
    best, intervals = allowed[0], case.settings.intervals
    return Solution(
        "unchanged" if best.network == case.today else "solved",
        tuple(kinds.values())[: case.settings.alternatives],
        MilpFigures(abs(best.merit) * (1 - 1 / intervals), intervals=intervals, seconds=intervals / 20),
        seconds=intervals / 10,
    )


def make_study(folder, today=TODAY, solve=best_candidates, **config):
    """`config` is a study's part of a config file. Returns the aggregated study's folder."""
    objective = "net_saving" if today else "total_annual_cost"
    write_case(plant(STREAMS, today, costs=COSTS, objective=objective), folder / "plant")
    studies = {"study": {"case": str(folder / "plant"), **config}}
    (folder / "config.yaml").write_text(yaml.safe_dump({"studies": studies}, sort_keys=False))
    plan = make_plan([folder / "config.yaml"])
    for key, case in plan.cases.items():
        write_result(folder / "jobs" / key, case, *solve_in_steps(case, solve, None))
    planned = plan.studies["study"]
    aggregate(
        planned.study, {id: folder / "jobs" / key for id, key in planned.jobs.items()}, folder / "study"
    )
    return folder / "study"
