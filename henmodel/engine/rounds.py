"""The local search in rounds. The first round's walks are independent; later ones trade their best parts."""

from collections.abc import Sequence

from henmodel.case.network import Network
from henmodel.engine.effort import Round
from henmodel.engine.reoptimise import current_goal, keep
from henmodel.engine.state import SolveState
from henmodel.engine.workers import Workers
from henmodel.network.assessment import Assessment, structure
from henmodel.refine.search import Walk

# Walks agree if their networks' objectives lie within this share of the best.
AGREEMENT = 1e-4
MOST_DONORS = 6


def _agree(ends: Sequence[Assessment], best: Assessment, walks: int) -> bool:
    """Whether at least three walks, and three in four, have ended as well as any."""
    return sum(end.merit >= best.merit - AGREEMENT * abs(best.merit) for end in ends) >= max(3, 0.75 * walks)


def search_in_rounds(
    state: SolveState, workers: Workers, rounds: Sequence[Round], starts: Sequence[Sequence[Network]]
) -> None:
    """Each walk of the first round takes one of `starts` in turn, and sets out from the best in it."""
    pool, alternatives = state.pool, state.case.settings.alternatives
    ends: list[Assessment] = []
    donors: list[Network] = []
    for number, (count, work, temperature) in enumerate(rounds, 1):
        if state.time_is_up():
            return
        walks = [
            Walk(
                tuple(own),
                state.new_seed(),
                work,
                temperature,
                # Undoing needless work makes some of them alike.
                3 * alternatives - 1,
                tuple(donor for donor in donors if donor not in own),
                state.deadline,
            )
            for k in range(count)
            for own in [starts[k % len(starts)]]
        ]
        latest = []
        for k, networks in enumerate(workers.search(state.baseline, current_goal(pool), walks), 1):
            latest += keep(pool, networks)[:1]
            state.say(f"local search, round {number}: walk {k} of {count} done")
        import os
        if os.environ.get("ENDS"): print("   ends", [round(e.merit) for e in latest], flush=True)
        if number == 1 and latest and _agree(latest, pool.best(1)[0], count):
            break
        # Each walk's end stands for its start from now on; older ones only fill up the donors.
        ends = [*pool.ranked([*latest, *pool.best(1)]), *ends]
        distinct: dict[object, Network] = {}
        for end in ends:
            distinct.setdefault(structure(end.network), end.network)
        donors = list(distinct.values())[:MOST_DONORS]
        starts = [[network] for network in donors] or starts
    state.time_is_up()
