"""In which periods each exchanger runs.

A running job has a least duty and approach, and an idle one has neither. While the units are relaxed, a
job whose inlets would let it run is undecided: its duty may fall to nothing.
"""

import math

from henmodel.refine.kernel.arrays import (
    COLD,
    DUTY,
    HOT,
    IDLE,
    MIN_DUTY,
    RUNNING,
    STATUS,
    UNDECIDED,
    UNIT_ROWS,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.linearise import linearise
from henmodel.refine.kernel.physics import inlet_c
from henmodel.refine.kernel.sqp import Iterate, minimise
from henmodel.refine.kernel.trials import new_snapshot, recall_point, recall_rows, remember
from henmodel.refine.kernel.vectors import clear

DRIVING_MARGIN_K = 0.01


@compiled
def _is_driven(problem: Problem, job: int) -> bool:
    gap_k, limits = inlet_c(problem, job, HOT) - inlet_c(problem, job, COLD), problem.units[job]
    return bool(gap_k > limits["min_approach_k"] + DRIVING_MARGIN_K and not limits["off"])


@compiled
def _keep_each_unit_running(problem: Problem) -> bool:
    """Its largest job runs. False if some unit can run in no period."""
    links, count = problem.details.links, len(problem.chosen)
    for unit in range(count):
        largest = -1
        for job in range(unit, len(links), count):
            if links[job, STATUS] != IDLE and (
                largest < 0 or problem.state[job, DUTY] > problem.state[largest, DUTY]
            ):
                largest = job
        if largest < 0:
            return False
        links[largest, STATUS] = RUNNING
    return True


@compiled
def start_jobs(problem: Problem, rows: Rows, iterate: Iterate, relax: bool) -> bool:
    """A job that had no duty stays idle, unless the units are relaxed and its inlets would let it run."""
    links = problem.details.links
    for job in range(len(links)):
        links[job, STATUS] = IDLE if problem.state[job, DUTY] <= 0 else UNDECIDED if relax else RUNNING
    linearise(problem, rows, iterate.point, iterate.amounts)
    for job in range(len(links)):
        if relax and links[job, STATUS] == IDLE and _is_driven(problem, job):
            links[job, STATUS] = UNDECIDED
    return _keep_each_unit_running(problem)


@compiled
def rest_crossed_jobs(problem: Problem, rows: Rows, iterate: Iterate) -> bool:
    """Back at the start, idle the jobs whose inlets don't let them run. True if that is worth another try."""
    links, changed = problem.details.links, False
    clear(iterate.point, 0)
    linearise(problem, rows, iterate.point, iterate.amounts)
    for job in range(len(links)):
        if links[job, STATUS] != IDLE and not _is_driven(problem, job):
            links[job, STATUS], changed = IDLE, True
    return changed and _keep_each_unit_running(problem)


@compiled
def decide_jobs(problem: Problem) -> None:
    """Each undecided job goes to the nearer of no duty and its least."""
    links = problem.details.links
    for job in range(len(links)):
        if links[job, STATUS] == UNDECIDED:
            runs = problem.state[job, DUTY] > 0.5 * problem.units[job]["min_duty_kw"]
            links[job, STATUS] = RUNNING if runs else IDLE


@compiled
def try_resting(problem: Problem, rows: Rows, iterate: Iterate, cost: float, tolerance: float) -> float:
    """Idle each job that only its least duty keeps running, if its unit has a bypass and other work."""
    links, count, saved = problem.details.links, len(problem.chosen), new_snapshot(problem, rows, iterate)
    for job in range(len(links)):
        running = 0
        for other in range(job % count, len(links), count):
            running += links[other, STATUS] == RUNNING
        pressed = links[job, STATUS] == RUNNING and rows.multipliers[job * UNIT_ROWS + MIN_DUTY] > 0
        if pressed and running > 1 and problem.options[problem.chosen[job % count]]["most_share"] == math.inf:
            remember(problem, rows, iterate, saved)
            links[job, STATUS] = IDLE
            trial = minimise(problem, rows, iterate, cost, tolerance, 0.0)
            if trial < cost:
                cost = trial
            else:
                links[job, STATUS] = RUNNING
                recall_point(iterate, saved)
                recall_rows(problem, rows, iterate, saved)
    return cost
