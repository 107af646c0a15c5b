"""The entry point: relaxations from coarse to fine. Each is valid alone, so the tightest bound holds."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from henmodel.case.network import Network
from henmodel.ceiling.energy import relax_to_energy
from henmodel.ceiling.grid import even_grid, refined_grid
from henmodel.ceiling.matches import Allowed, allowed_matches, candidate_matches
from henmodel.ceiling.money import Objective
from henmodel.ceiling.relaxation import relax
from henmodel.ceiling.simplex import Budget
from henmodel.ceiling.start import rough_network
from henmodel.ceiling.tree import Tree
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.economics import LEAST_CAPITAL
from henmodel.network.solution import CeilingFigures

Progress = Callable[[str], None]
WORK = {"quick": 6e7, "default": 3.6e8, "thorough": 2.2e9}
# Each grid has this many times the intervals of the last, and takes about this many times the work.
FINER, DEARER = 1.6, 3.0
# Pairs of shares: a grid is refined before any branching if that gains so much for so much of the work.
WORTH_REFINING = (0.01, 1.0), (0.002, 0.01)
MOST_SHARE_FOR_SHAPES = 0.02
# A grid whose tree gains less than this share on the last one is the last.
LEAST_GAIN = 5e-4
FIRST_INTERVALS, MOST_INTERVALS = 4.0, 100.0
# These keep a relaxation within a few hundred MB: pairs of intervals, and exchangers with a place to go.
MOST_CELLS, MOST_OFFERS = 150_000, 30_000


@dataclass(frozen=True)
class Proof:
    figures: CeilingFigures
    starts: tuple[Network, ...] = ()
    """Relaxed solutions as networks. They may cross temperatures or break limits."""


def _matches(baseline: Baseline) -> list[Allowed] | None:
    """None if there are too many to treat one by one."""
    case = baseline.case
    count, movable = len(candidate_matches(case)), sum(map(case.may_relocate, baseline.home))
    cells = count * len(case.operating) * (FIRST_INTERVALS * FINER) ** 2
    if count * (1 + movable) > MOST_OFFERS or cells > MOST_CELLS:
        return None
    return list(allowed_matches(baseline))


def _refining_pays(tree: Tree, last_root: float, root_share: float) -> bool:
    """More than branching on this grid, whose root took a share of the work that is left."""
    # The grid's error is of second order.
    promised = (last_root - tree.root.bound) / FINER**2 / tree.scale
    return any(promised > gain and DEARER * root_share < share for gain, share in WORTH_REFINING)


def _trees(
    baseline: Baseline, objective: Objective, matches: Sequence[Allowed], budget: Budget, reached: float
) -> Iterator[Tree]:
    case, intervals = baseline.case, FIRST_INTERVALS
    finest = min(math.sqrt(MOST_CELLS / max(sum(len(each.ends) for each in matches), 1)), MOST_INTERVALS)
    grid = even_grid(case, matches, intervals)
    last_root = last_grown = root_share = math.inf
    while not budget.is_spent:
        relaxation = relax(baseline, objective, grid, matches, shaped=root_share < MOST_SHARE_FOR_SHAPES)
        before = budget.work
        tree = Tree(relaxation, objective, budget, reached)
        root_work = before - budget.work
        root_share = root_work / max(budget.work, 1.0)
        intervals *= FINER
        is_last = intervals > finest
        if is_last or not _refining_pays(tree, last_root, root_share):
            tree.grow()
            is_last |= last_grown - tree.bound < LEAST_GAIN * tree.scale or budget.work < DEARER * root_work
            last_grown = tree.bound
        yield tree
        if is_last or tree.is_closed or (values := tree.values(tree.leader)) is None:
            return
        last_root = tree.root.bound
        transfers = [transfer for slot in relaxation.slots for transfer in slot.transfers]
        grid = refined_grid(case, grid, transfers, values, intervals)


def _figures(objective: Objective, bound: float, reached: float, note: str) -> CeilingFigures:
    if bound == -math.inf:
        return CeilingFigures(note="it is proved that no network keeps the limits", proves_infeasible=True)
    if bound == math.inf:
        return CeilingFigures(note="the work allowed ran out before anything was proved")
    gap = (bound - reached) / abs(reached) if reached and math.isfinite(reached) else math.nan
    return CeilingFigures(-bound if objective.is_cost else bound, gap, note)


def _prove(
    baseline: Baseline, objective: Objective, reached: float, budget: Budget, progress: Progress | None
) -> Proof:
    # This one takes moments, so it is solved even after the deadline.
    bound = Tree(
        relax_to_energy(baseline, objective), objective, Budget(WORK["thorough"], math.inf), reached
    ).bound
    note, starts = "it counts energy only, and no hardware", []
    if bound > reached and (matches := _matches(baseline)) is not None:
        for number, tree in enumerate(_trees(baseline, objective, matches, budget, reached), 1):
            if tree.bound < bound:
                bound, note = tree.bound, ""
            if (values := tree.values(tree.leader)) is not None:
                starts.append(rough_network(tree.relaxation, values))
            if progress is not None:
                progress(f"ceiling: grid {number} done")
    return Proof(
        _figures(objective, bound, reached, note), tuple(dict.fromkeys(filter(None, starts[:-3:-1])))
    )


def prove_ceiling(
    baseline: Baseline,
    best: Assessment | None = None,
    deadline: float = math.inf,
    progress: Progress | None = None,
    work: float | None = None,
) -> Proof:
    """`best` has no faults, and spares the search among worse networks. `work` replaces the effort's."""
    settings, objective = baseline.case.settings, Objective.of(baseline)
    budget = Budget(WORK[settings.solver.effort] if work is None else work, deadline)
    if objective.is_return and (settings.limits.min_investment or 0.0) < LEAST_CAPITAL:
        if best is None:
            proof = _prove(baseline, replace(objective, is_return=False), -math.inf, budget, progress)
            if proof.figures.proves_infeasible:
                return proof
        return Proof(CeilingFigures(note="a trifling change can have any ROI; set limits.min_investment"))
    return _prove(baseline, objective, best.merit if best else -math.inf, budget, progress)
