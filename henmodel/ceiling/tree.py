"""Branch and bound, best first. At any moment, the highest bound of an open node holds for every network."""

import heapq
import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from henmodel.ceiling.branching import Branch, Distinction, Within, find_distinctions, restricted
from henmodel.ceiling.money import Objective
from henmodel.ceiling.program import Bounds, Floats, Indices
from henmodel.ceiling.relaxation import Relaxation
from henmodel.ceiling.simplex import Basis, Budget, Simplex, Solved

# Bounds are sought to this share of their size, and the search ends this near to the best network.
PRECISION = 1e-4
CLOSED = 2e-3
MOST_TRIALS = 4
MOST_RETURN_STEPS = 8


@dataclass(frozen=True)
class Node:
    bound: float
    """The most merit of any network in it."""
    restrictions: Branch = ()
    used: Indices | None = None
    amounts: Floats | None = None
    """The relaxed solution's columns that are not zero, if it was found."""
    basis: Basis | None = None

    def __lt__(self, other: "Node") -> bool:
        return self.bound > other.bound


def _worth(gains: Sequence[float]) -> float:
    """How far the bound falls each time the tree grows e-fold, if every node divided with these gains."""
    low, high = min(gains) / math.log(len(gains) + 1), max(gains) / math.log(max(len(gains), 1.5))
    for _ in range(20):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if sum(math.exp(-gain / middle) for gain in gains) > 1 else (middle, high)
    return low


@dataclass
class _Experience:
    """What distinctions were worth for their stakes, as logarithms."""

    seen: dict[Hashable, list[float]] = field(default_factory=lambda: defaultdict(list))

    def knows(self, each: Distinction) -> bool:
        return bool(self.seen[each.kind, each.subject])

    def expected(self, each: Distinction) -> float:
        ratios = self.seen[each.kind, each.subject][-4:] or self.seen[each.kind][-30:]
        return each.stake * (math.exp(sum(ratios) / len(ratios)) if ratios else 1e30)

    def learn(self, each: Distinction, worth: float) -> None:
        if not self.knows(each):
            self.seen[each.kind].append(math.log(worth / each.stake))
        self.seen[each.kind, each.subject].append(math.log(worth / each.stake))


class Tree:
    def __init__(self, relaxation: Relaxation, objective: Objective, budget: Budget, reached: float) -> None:
        """Some network has the merit `reached`, so nothing worse is of interest."""
        self.relaxation, self.objective, self.budget, self.reached = relaxation, objective, budget, reached
        self._simplex = Simplex(relaxation.program, budget)
        self._bounds = relaxation.program.columns
        self._experience = _Experience()
        self.scale = relaxation.money.unit / 10 if not objective.is_return else 0.01
        self.root = self._solve(Node(math.inf), ())
        self._open = [self.root] if self.root.bound > reached else []
        if math.isfinite(self.root.bound):
            self.scale = max(abs(self.root.bound), self.scale)

    @property
    def bound(self) -> float:
        """Minus infinity if there is no network."""
        return self._open[0].bound if self._open else self.reached

    @property
    def is_closed(self) -> bool:
        return not self._open or self.bound - self.reached <= CLOSED * self.scale

    @property
    def leader(self) -> Node:
        """The best node that was solved to the end, if any was."""
        return min((node for node in self._open if node.used is not None), default=self.root)

    def values(self, node: Node) -> Floats | None:
        if node.used is None:
            return None
        values = np.zeros(len(self._bounds.upper))
        values[node.used] = node.amounts
        return values

    def _bound_gain(self, bounds: Bounds, is_root: bool) -> tuple[float, Solved]:
        today, unit = self.objective.today, self.relaxation.money.unit
        cutoff = (today - self.reached) / unit
        solved = self._simplex.solve(bounds, PRECISION * self.scale / unit, cutoff)
        if is_root and solved.reduced_costs is not None:
            self._bar_dear_pieces(solved.reduced_costs, cutoff - solved.floor)
        return today - unit * solved.floor, solved

    def _bar_dear_pieces(self, reduced_costs: Floats, room: float) -> None:
        """Hardware whose reduced cost exceeds the room above the best network is in no better one."""
        pieces = [each.columns for slot in self.relaxation.slots for each in slot.placed]
        if pieces:
            columns = np.concatenate(pieces)
            dear = columns[reduced_costs[columns].min(axis=1) > max(room, 0.0)].ravel()
            self._bounds = restricted(self._bounds, [Within(dear, upper=0.0)])

    def _bound_return(self, bounds: Bounds, guess: float) -> tuple[float, Solved]:
        """If no saving exceeds `rate * capital` by more than g, no return exceeds `rate + g / least`."""
        money, today = self.relaxation.money, self.objective.today
        least = self.relaxation.baseline.case.settings.limits.min_investment or 0.0
        bound, rate, found = math.inf, max(guess, 0.0), Solved(-math.inf)
        for _ in range(MOST_RETURN_STEPS):
            self._simplex.set_cost(money.capital, rate)
            solved = self._simplex.solve(bounds, PRECISION * self.scale * least / money.unit)
            if solved.floor == math.inf:
                return -math.inf, solved
            bound = min(
                bound, rate + max(today - money.unit * solved.floor, 0.0) / (least * (1 - 1e-6) - 1e-6)
            )
            if solved.values is None:
                break
            found, capital = solved, solved.values[money.capital]
            last, rate = (
                rate,
                max(rate + (today / money.unit - self._simplex.cost @ solved.values) / capital, 0.0),
            )
            if bound <= self.reached or abs(rate - last) <= PRECISION * last:
                break
        return bound, found

    def _solve(self, parent: Node, branch: Branch) -> Node:
        restrictions = (*parent.restrictions, *branch)
        bounds = restricted(self._bounds, restrictions)
        if parent.basis:
            self._simplex.start_from(parent.basis)
        if self.objective.is_return:
            bound, solved = self._bound_return(bounds, parent.bound if branch else self.reached)
        else:
            bound, solved = self._bound_gain(bounds, is_root=not restrictions)
        node = Node(min(bound, parent.bound), restrictions)
        if solved.values is None:
            return node
        used = np.flatnonzero(solved.values)
        return replace(node, used=used, amounts=solved.values[used], basis=solved.basis)

    def _divide(self, node: Node, values: Floats) -> list[Node] | None:
        """By the distinction that promises most, after trying a few that are new. None if there is none."""
        experience, bounds = self._experience, restricted(self._bounds, node.restrictions)
        distinctions = list(find_distinctions(self.relaxation, values, bounds))
        least_gain, most_gain = PRECISION * self.scale / 3, min(node.bound - self.reached, self.scale)
        best_worth, best = 0.0, None
        for _ in range(MOST_TRIALS):
            each = max(distinctions, key=experience.expected, default=None)
            if each is None or experience.expected(each) < best_worth:
                break
            distinctions = [other for other in distinctions if other is not each]
            children = [self._solve(node, branch) for branch in each.branches]
            gains = [max(min(node.bound - child.bound, most_gain), least_gain) for child in children]
            was_known = experience.knows(each)
            experience.learn(each, worth := _worth(gains))
            if worth > best_worth:
                best_worth, best = worth, children
            if was_known or self.budget.is_spent:
                break
        return best

    def grow(self) -> None:
        """Until the work is spent, or the best node evades no distinction and so needs a finer grid."""
        while not (self.is_closed or self.budget.is_spent):
            node = self._open[0]
            if (values := self.values(node)) is None:
                # The solver stalled on it. From another basis it may not.
                children = [self._solve(node, ())]
                if children[0].used is None and children[0].bound > self.reached:
                    return
            elif (divided := self._divide(node, values)) is None:
                return
            else:
                children = divided
            heapq.heappop(self._open)
            for child in children:
                if child.bound > self.reached:
                    heapq.heappush(self._open, child)
