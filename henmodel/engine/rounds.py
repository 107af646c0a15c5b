"""The local search in rounds: walks go on from the best ends so far and trade parts, or set out afresh."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice

from henmodel.case.network import Network
from henmodel.engine.effort import Round
from henmodel.engine.reoptimise import current_goal, keep
from henmodel.engine.state import SolveState
from henmodel.engine.workers import Workers
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.economics import LEAST_CAPITAL, utility_loads_kw
from henmodel.refine.optimiser import Goal
from henmodel.refine.search import Walk

# Networks are as good as each other if their objectives differ by less than this share.
AGREEMENT = 1e-4
# The search ends once so many walks that knew nothing of each other are as good as the best.
WALKS_TO_AGREE = 4
MOST_DONORS = 6
# Walks have ended far apart if the worst is this share below the best.
SCATTER = 0.01
# Thrifty walks add to the price of capital this share of what the best network gains for each dollar.
THRIFT = 0.35


def _alike(one: Assessment, other: Assessment) -> bool:
    return abs(one.merit - other.merit) <= AGREEMENT * abs(other.merit)


def _distinct(ranked: Sequence[Assessment]) -> list[Assessment]:
    return [each for k, each in enumerate(ranked) if not (k and _alike(each, ranked[k - 1]))]


def _far_apart(ends: Sequence[Assessment]) -> bool:
    merits = [end.merit for end in ends]
    return bool(merits) and max(merits) - min(merits) > SCATTER * abs(max(merits))


def thrifty_goal(goal: Goal, baseline: Baseline, best: Assessment) -> Goal:
    """Small gains soon use up a tight budget, and then leave no room to try another exchanger."""
    weights, capital = goal.weights, max(best.figures.capital, LEAST_CAPITAL)
    today = weights.cost(0.0, utility_loads_kw(baseline.case, baseline.case.today), baseline.drops_kpa)
    gain = max(today - best.cost(weights), 0.0)
    return replace(goal, weights=replace(weights, per_capital=weights.per_capital + THRIFT * gain / capital))


def _walk(
    state: SolveState, starts: Sequence[Network], work: float, temperature: float, donors: Sequence[Network]
) -> Walk:
    # Undoing needless work makes some of the alternatives alike.
    kept = 3 * state.case.settings.alternatives - 1
    others = tuple(donor for donor in donors if donor not in starts)
    return Walk(tuple(starts), state.new_seed(), work, temperature, kept, others, state.deadline)


def search_in_rounds(
    state: SolveState,
    workers: Workers,
    rounds: Sequence[Round],
    starts: Sequence[Sequence[Network]],
    given: Sequence[Network] = (),
) -> None:
    """Fresh walks take one of `starts` in turn, and set out from the best in it. They may graft `given`."""
    pool, fresh_starts = state.pool, cycle(starts)
    independent: list[Assessment] = []
    ends: list[Assessment] = []
    leading: list[Assessment] = []
    for number, (count, work, temperature, is_thrifty) in enumerate(rounds, 1):
        if state.time_is_up():
            return
        goal = current_goal(pool)
        if is_thrifty:
            if not _far_apart(independent):
                continue
            goal, leading = thrifty_goal(goal, state.baseline, pool.best(1)[0]), []
        ranked = _distinct(pool.ranked(ends))
        # No round is left to build on a fresh walk of the last.
        continued = (ranked if number == len(rounds) else leading)[:count]
        donors = [end.network for end in ranked[:MOST_DONORS]]
        walks = [_walk(state, [end.network], work, temperature, donors) for end in continued]
        for own in islice(fresh_starts, count - len(walks)):
            walks.append(_walk(state, own, work, rounds[0].temperature, given))
        latest = []
        for k, networks in enumerate(workers.search(state.baseline, goal, walks)):
            end = keep(pool, networks)[:1]
            latest += end
            independent += end * (k >= len(continued))
            state.say(f"local search, round {number}: walk {k + 1} of {count} done")
        best = pool.best(1)
        # The last round only goes on from the best, which is no use if this one could not better it.
        if number == len(rounds) - 1 and ranked and _alike(best[0], ranked[0]):
            break
        if best and sum(_alike(end, best[0]) for end in independent) >= WALKS_TO_AGREE:
            break
        # An end that merely repeats an earlier one has had its turn, and makes room for a fresh walk.
        new = [end for end in latest if not any(_alike(end, earlier) for earlier in ends)]
        leading = _distinct(pool.ranked([*best, *new]))
        ends += [*best, *latest]
    state.time_is_up()
