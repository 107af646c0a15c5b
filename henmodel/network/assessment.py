"""A network rated, costed and checked against a scenario."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from henmodel.case.network import Network
from henmodel.network import rules
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes, find_changes
from henmodel.network.economics import Figures, figures, merit, utility_loads_kw
from henmodel.network.rating import Rating, rate
from henmodel.network.terms import AreaAction


@dataclass(frozen=True)
class Work:
    """What is done to one exchanger in service. `capital` includes moving and repiping it."""

    area_action: AreaAction
    capital: float
    usable_before_m2: float
    installed_after_m2: float
    new_shells: int


@dataclass(frozen=True)
class Assessment:
    network: Network
    rating: Rating
    changes: Changes
    work: Mapping[str, Work]
    loads_kw: Mapping[str, float]
    figures: Figures
    merit: float
    """The scenario's objective; more is better."""
    faults: tuple[str, ...]
    """The limits it breaks. Only a network without faults may be reported."""


def plan_work(baseline: Baseline, network: Network, rating: Rating, changes: Changes) -> dict[str, Work]:
    """The cheapest work on each exchanger; infinite capital where the limits allow none."""
    work = {}
    for exchanger in network.exchangers:
        name = exchanger.name
        area_m2 = rating.exchangers[name].area_m2
        terms = baseline.terms(name, exchanger.match)
        option = terms.cheapest(area_m2)
        if option is None:
            work[name] = Work("new" if terms.is_new else "keep", math.inf, terms.usable_m2, area_m2, 0)
            continue
        moving = terms.relocation + (baseline.repiping_cost(name) if name in changes.repiped else 0.0)
        installed_m2 = terms.usable_m2 if option.action == "keep" else area_m2
        work[name] = Work(
            option.action, option.cost(area_m2) + moving, terms.usable_m2, installed_m2, option.new_shells
        )
    return work


def piping_capital(baseline: Baseline, changes: Changes) -> float:
    """The capital that belongs to no exchanger in service: new branches and removals."""
    splits = sum(baseline.split_cost(stream) * count for stream, count in changes.new_splits.items())
    return splits + sum(map(baseline.removal_cost, changes.removed))


def assess(baseline: Baseline, network: Network, rating: Rating | None = None) -> Assessment | None:
    """None if the network is physically impossible; its `Rating.faults` say why."""
    case = baseline.case
    rating = rating or rate(case, network)
    if rating.faults:
        return None
    changes = find_changes(baseline, network, rating)
    work = plan_work(baseline, network, rating, changes)
    loads_kw = utility_loads_kw(case, network)
    result = figures(
        case, sum(w.capital for w in work.values()) + piping_capital(baseline, changes), loads_kw
    )
    faults = (
        *(
            f"{name}: {w.installed_after_m2:,.1f} m2 is outside what its area limits allow"
            for name, w in work.items()
            if math.isinf(w.capital)
        ),
        *rules.approach_faults(baseline, network, rating),
        *rules.count_faults(case, changes),
        *rules.match_faults(baseline, network, changes),
        *rules.piping_faults(case, rating, changes),
        *rules.zone_faults(baseline, network, rating),
        *rules.capacity_faults(case, loads_kw),
        *rules.money_faults(case, result),
    )
    return Assessment(network, rating, changes, work, loads_kw, result, merit(case, result), faults)


def structure(network: Network) -> tuple[object, ...]:
    """Networks are structurally different when their matches or their numbers of branches differ."""
    return tuple(sorted(e.match for e in network.exchangers)), tuple(sorted(network.branches().items()))
