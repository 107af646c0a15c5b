"""Which option each exchanger takes. Each takes its cheapest, unless another is worth it to spare a pump."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.network.economics import Weights
from henmodel.network.hydraulics import Paths, excess_drops_kpa, pump_cost
from henmodel.network.rating import Rating
from henmodel.network.sizing import Sized

MOST_SWAPS_PAIRED = 40
Priced = tuple[float, Sized]
Selection = dict[str, Priced]


def _drops_kpa(sized: Sized) -> list[float]:
    return [kpa for p in sized.by_period.values() for kpa in (p.hot_dp_kpa, p.cold_dp_kpa)]


def _undominated(cheapest_first: Sequence[Priced]) -> list[Priced]:
    kept: list[Priced] = []
    for cost, sized in cheapest_first:
        drops = _drops_kpa(sized)
        if all(any(a < b for a, b in zip(drops, _drops_kpa(other), strict=True)) for _, other in kept):
            kept.append((cost, sized))
    return kept


def select_options(
    baseline: Baseline,
    network: Network,
    rating: Rating,
    options: Mapping[str, Sequence[Sized]],
    weights: Weights,
) -> dict[str, Sized]:
    """Every exchanger must have an option. With pumps this is a local search, from both extremes."""
    case = baseline.case
    priced = {
        e.name: sorted(
            ((baseline.terms(e.name, e.match).cost(each.quantities), each) for each in options[e.name]),
            key=lambda pair: pair[0],
        )
        for e in network.exchangers
    }
    best = {name: each[0] for name, each in priced.items()}
    if baseline.streams_with_drops:
        paths = Paths(case, network, rating, baseline.streams_with_drops)

        def score(selection: Selection) -> tuple[float, float, float]:
            """kPa past hard limits, the weighted cost, and the part of that which the drops cause."""
            drops_kpa = paths.drops_kpa({name: sized.equipment for name, (_, sized) in selection.items()})
            pumps = [(kpa, pump_cost(case, s, kpa)) for s, kpa in excess_drops_kpa(case, drops_kpa)]
            hydraulic = weights.cost(sum(cost for _, cost in pumps if math.isfinite(cost)), {}, drops_kpa)
            capital = sum(cost for cost, _ in selection.values())
            unmet_kpa = sum(kpa for kpa, cost in pumps if math.isinf(cost))
            return unmet_kpa, hydraulic + weights.per_capital * capital, hydraulic

        def neighbours(selection: Selection) -> Iterator[Selection]:
            swaps = [(n, each) for n, some in worthwhile.items() for each in some if each is not selection[n]]
            yield from (selection | {name: each} for name, each in swaps)
            if len(swaps) <= MOST_SWAPS_PAIRED:
                yield from (selection | dict(pair) for pair in combinations(swaps, 2))

        def descend(selection: Selection) -> Selection:
            while (better := min([selection, *neighbours(selection)], key=score)) is not selection:
                selection = better
            return selection

        if any(score(best)[::2]):
            worthwhile = {name: _undominated(each) for name, each in priced.items()}
            smoothest = {
                n: min(some, key=lambda each: sum(_drops_kpa(each[1]))) for n, some in worthwhile.items()
            }
            best = min(descend({n: some[0] for n, some in worthwhile.items()}), descend(smoothest), key=score)
    return {name: sized for name, (_, sized) in best.items()}
