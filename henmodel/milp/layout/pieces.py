"""An exchanger's cheapest cost against its area, in straight pieces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby, islice, pairwise
from typing import NamedTuple

from henmodel.network.rating import Pair
from henmodel.network.terms import AreaOption, Terms

# A power law gets knots at 1/4, 1/16 and 1/64 of its range.
KNOT_RATIO = 4.0
KNOTS = 3
# Shells beyond this many share one straight piece.
SHELLS_ONE_BY_ONE = 6
# With a tiny approach, the heat on offer could fill millions of shells.
MOST_NEW_SHELLS = 200


class PricePoint(NamedTuple):
    """Some hardware and its cost. Areas and drops have an entry for each of the slot's jobs."""

    cost: float
    areas_m2: tuple[float, ...]
    """The counter-current area, at the tables' film coefficients, that would do as much."""
    drops_kpa: tuple[Pair, ...] = ()


@dataclass(frozen=True)
class FlowClass:
    """The shares of its two streams' flows that an exchanger is rated at, and those that it stands for."""

    rated_at: tuple[Pair, ...] = ()
    """For each job."""
    least: Pair = (0.0, 0.0)
    most: Pair = (1.0, 1.0)


ANY_FLOW = FlowClass()


@dataclass(frozen=True)
class Piece:
    """A stretch of an exchanger's prices that is convex, so that any mix of its points can be had."""

    kind: tuple[str, int, int]
    """The action, its new shells, and a number that tells apart the pieces that share these two."""
    points: tuple[PricePoint, ...]
    flows: FlowClass = ANY_FLOW
    inserts: bool = False


def _straight(kind: tuple[str, int, int], ends_m2: Pair, costs: Pair, jobs: int) -> Piece:
    return Piece(kind, tuple(PricePoint(cost, (m2,) * jobs) for m2, cost in zip(ends_m2, costs, strict=True)))


def within_most_shells(terms: Terms, area_m2: float, known_m2: float) -> float:
    """The cap leaves room for what an exchanger has, and for what the reference has in its slot."""
    return min(area_m2, 2 * max(terms.usable_m2, known_m2) + MOST_NEW_SHELLS * terms.shell_area_m2)


def range_m2(option: AreaOption, most_m2: float) -> tuple[float, float]:
    return max(option.min_m2 - option.slack_below_m2, 0.0), min(
        option.max_m2 + option.slack_above_m2, most_m2
    )


def _knots_m2(option: AreaOption, most_m2: float, exact_at_m2: float) -> Iterator[float]:
    low, high = range_m2(option, most_m2)
    yield from (low, high)
    if option.exponent != 1:
        knots = [option.from_m2 + (high - option.from_m2) / KNOT_RATIO**k for k in range(1, KNOTS + 1)]
        yield from (knot for knot in (*knots, exact_at_m2) if low < knot < high)


def _crossings_m2(options: Sequence[AreaOption], low: float, high: float) -> Iterator[float]:
    for first, second in combinations(options, 2):
        at_low, at_high = (first.cost(area) - second.cost(area) for area in (low, high))
        if at_low * at_high < 0:
            yield low + (high - low) * at_low / (at_low - at_high)


def _cheapest_stretches(
    options: Sequence[AreaOption], most_m2: float, exact_at_m2: float
) -> Iterator[tuple[AreaOption, float, float]]:
    knots = sorted({knot for o in options for knot in _knots_m2(o, most_m2, exact_at_m2) if knot <= most_m2})
    for low, high in pairwise(knots):
        if covering := [option for option in options if option.covers((low + high) / 2)]:
            for first, last in pairwise([low, *sorted(_crossings_m2(covering, low, high)), high]):
                costs = [option.cost((first + last) / 2) for option in covering]
                yield covering[costs.index(min(costs))], first, last


def _many_shells(terms: Terms, low: float, most_m2: float, exact_at_m2: float, jobs: int) -> Iterator[Piece]:
    largest_m2 = min(most_m2, max(option.max_m2 for option in terms.options(most_m2)))
    knots = sorted({low, largest_m2, min(max(exact_at_m2, low), largest_m2)}) if largest_m2 > low else []
    costs = [option.cost(knot) for knot in knots if (option := terms.cheapest(knot))]
    for number, (ends, prices) in enumerate(zip(pairwise(knots), pairwise(costs), strict=True)):
        yield _straight(("many_shells", 0, number), ends, prices, jobs)


def price_pieces(terms: Terms, most_m2: float, exact_at_m2: float = 0.0, jobs: int = 1) -> tuple[Piece, ...]:
    """For an exchanger that is only its area, without its acts. A power law is met at `exact_at_m2`."""
    most_m2 = within_most_shells(terms, most_m2, exact_at_m2)
    options = list(terms.options(most_m2))
    few = [option for option in options if option.new_shells <= SHELLS_ONE_BY_ONE]
    pieces: list[Piece] = []
    for option, group in groupby(_cheapest_stretches(few, most_m2, exact_at_m2), key=lambda row: row[0]):
        stretches = list(group)
        low, high = stretches[0][1], stretches[-1][2]
        knots = (k for k in islice(_knots_m2(option, most_m2, exact_at_m2), 2, None) if low < k < high)
        for first, last in pairwise([low, *sorted(knots), high]):
            work = option.action, option.new_shells
            number = sum(piece.kind[:2] == work for piece in pieces)
            costs = option.cost(first), option.cost(last)
            pieces.append(_straight((*work, number), (first, last), costs, jobs))
    if len(few) < len(options):
        pieces += _many_shells(terms, pieces[-1].points[-1].areas_m2[0], most_m2, exact_at_m2, jobs)
    return tuple(pieces)
