"""Networks from anywhere, given the best duties and flows for a case's own limits and prices."""

from collections.abc import Container, Iterable
from dataclasses import replace

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.engine.pool import Pool
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import refine

MOST_ROI_STEPS = 6
REFINED_IN_ROI_STEP = 5


def current_goal(pool: Pool) -> Goal:
    """For `roi`, Dinkelbach's step: whatever gains at the best return so far has a better one."""
    case = pool.baseline.case
    weights = objective_weights(case)
    if case.settings.objective != "roi":
        return Goal(weights)
    best_roi = max((best.merit for best in pool.best(1)), default=0.0)
    return Goal(replace(weights, per_capital=best_roi if best_roi > 0 else weights.per_capital), 1.0)


def keep(pool: Pool, networks: Iterable[Network]) -> list[Assessment]:
    """Add networks to the pool, and give the valid ones. For `roi`, its best get their highest return."""
    valid = pool.add(networks)
    for _ in range(MOST_ROI_STEPS if pool.baseline.case.settings.objective == "roi" else 0):
        goal = current_goal(pool)
        pool.add(refine(pool.baseline, goal, [best.network for best in pool.best(REFINED_IN_ROI_STEP)]))
        if current_goal(pool).weights.per_capital < goal.weights.per_capital * (1 + 1e-7):
            break
    return valid


def refine_into(pool: Pool, networks: Iterable[Network], window: Container[str] | None = None) -> None:
    keep(pool, refine(pool.baseline, current_goal(pool), networks, window))


def fitting(case: Case, networks: Iterable[Network]) -> list[Network]:
    """Those that join only the case's own streams and utilities, once each."""
    sides = case.streams.keys() | case.utilities.keys()
    return [n for n in dict.fromkeys(networks) if all(sides.issuperset(e.match) for e in n.exchangers)]


def reoptimise(case: Case, networks: Iterable[Network]) -> list[Assessment]:
    """The valid networks that come of these, best first; today's is among them if it is allowed."""
    pool, given = Pool(Baseline(case)), fitting(case, networks)
    pool.add(given)
    refine_into(pool, given)
    return pool.best(len(pool))
