"""The local search in rounds: walks go on from the best ends so far and trade parts, or set out afresh."""

from collections.abc import Sequence
from itertools import cycle, islice

from henmodel.case.network import Network
from henmodel.engine.effort import Round
from henmodel.engine.reoptimise import current_goal, keep
from henmodel.engine.state import SolveState
from henmodel.engine.workers import Workers
from henmodel.network.assessment import Assessment
from henmodel.refine.search import Walk

# Networks are as good as each other if their objectives differ by less than this share.
AGREEMENT = 1e-4
# The search ends once so many walks that knew nothing of each other are as good as the best.
WALKS_TO_AGREE = 4
MOST_DONORS = 6


def _alike(one: Assessment, other: Assessment) -> bool:
    return abs(one.merit - other.merit) <= AGREEMENT * abs(other.merit)


def _distinct(ranked: Sequence[Assessment]) -> list[Assessment]:
    return [each for k, each in enumerate(ranked) if not (k and _alike(each, ranked[k - 1]))]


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
    for number, (count, work, temperature) in enumerate(rounds, 1):
        if state.time_is_up():
            return
        ranked = _distinct(pool.ranked(ends))
        # No round is left to build on a fresh walk of the last.
        continued = (ranked if number == len(rounds) else leading)[:count]
        donors = [end.network for end in ranked[:MOST_DONORS]]
        walks = [_walk(state, [end.network], work, temperature, donors) for end in continued]
        for own in islice(fresh_starts, count - len(walks)):
            walks.append(_walk(state, own, work, rounds[0].temperature, given))
        latest = []
        for k, networks in enumerate(workers.search(state.baseline, current_goal(pool), walks)):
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
