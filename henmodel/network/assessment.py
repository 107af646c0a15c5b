"""A network rated, equipped, costed and checked against a scenario."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from frozendict import frozendict

from henmodel.case.network import Exchanger, Network
from henmodel.network import rules
from henmodel.network.acts import Act
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes, find_changes, list_acts
from henmodel.network.economics import (
    Figures,
    Weights,
    figures,
    merit,
    objective_weights,
    pumping_cost,
    utility_loads_kw,
)
from henmodel.network.existing import built_for
from henmodel.network.hydraulics import Paths, excess_drops_kpa, pump_cost
from henmodel.network.rating import Rating, rate
from henmodel.network.selection import select_options
from henmodel.network.shells import Equipment, Performance
from henmodel.network.sizing import Jobs, Sized, own_shells, size_options
from henmodel.network.terms import AreaAction, Quantities


@dataclass(frozen=True)
class Work:
    """What is done to one exchanger in service. `capital` includes its acts, such as moving it."""

    area_action: AreaAction
    capital: float
    usable_before_m2: float
    equipment: Equipment
    quantities: Quantities
    inserts: bool
    by_period: Mapping[str, Performance]
    """In the periods in which it runs."""

    @property
    def installed_after_m2(self) -> float:
        return self.equipment.area_m2

    @property
    def own_area_m2(self) -> float:
        return self.equipment.own.area_m2 if self.equipment.own else 0.0

    @property
    def new_area_m2(self) -> float:
        return self.equipment.new.area_m2 if self.equipment.new else 0.0

    @property
    def new_shells(self) -> int:
        return self.equipment.new.count if self.equipment.new else 0

    @property
    def shells(self) -> int:
        return sum(group.count for group in self.equipment.groups)

    @property
    def bypass(self) -> bool:
        """It gets a control bypass."""
        return "bypass" in self.quantities

    @property
    def sizing_period(self) -> str:
        return max(self.by_period, key=lambda period: self.by_period[period].needed_m2)

    @property
    def needed_m2(self) -> float:
        return self.by_period[self.sizing_period].needed_m2

    @property
    def ft(self) -> float:
        """Like the drops, that of the worst period."""
        return min(each.ft for each in self.by_period.values())

    @property
    def hot_dp_kpa(self) -> float:
        return max(each.hot_dp_kpa for each in self.by_period.values())

    @property
    def cold_dp_kpa(self) -> float:
        return max(each.cold_dp_kpa for each in self.by_period.values())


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
    acts: Counter[Act]
    drops_kpa: Mapping[str, float]
    """Of the streams that lose any pressure, by `period_key`."""
    pump_capital: Mapping[str, float]
    """By stream, for the pumps that are upgraded."""

    def cost(self, weights: Weights) -> float:
        return weights.cost(self.figures.capital, self.loads_kw, self.drops_kpa)


def _as_it_is(baseline: Baseline, unit: Exchanger, jobs: Jobs, equipment: Equipment | None = None) -> Sized:
    """Some equipment, or else its own shells or one new one, whether or not that does the jobs."""
    if equipment is None and (own := own_shells(baseline, unit, jobs)):
        equipment = Equipment(own)
    elif equipment is None:
        new = built_for(baseline.case, unit.match, jobs.values(), 1, multipass=False)
        equipment = Equipment(None, replace(new, area_m2=max(map(new.needs_m2, jobs.values()))))
    by_period = {period: equipment.perform(job) for period, job in jobs.items()}
    return Sized("keep" if equipment.own else "new", equipment, {}, by_period)


def _work(baseline: Baseline, unit: Exchanger, sized: Sized, acts_capital: float) -> Work:
    terms = baseline.terms(unit.name, unit.match)
    capital = terms.cost(sized.quantities) + acts_capital
    return Work(
        sized.action,
        capital,
        terms.usable_m2,
        sized.equipment,
        sized.quantities,
        unit.inserts,
        sized.by_period,
    )


def _plan_work(
    baseline: Baseline, network: Network, rating: Rating, changes: Changes, weights: Weights | None = None
) -> dict[str, Work]:
    """The cheapest work on each exchanger; infinite capital where the limits allow none."""
    options, acts_capital = {}, {}
    for unit in network.exchangers:
        name, jobs = unit.name, rating.jobs(unit.name)
        acts = baseline.acts_of_unit(name, unit.match, unit.inserts) + [Act("repipe", name)] * (
            name in changes.repiped
        )
        allowed = list(size_options(baseline, unit, jobs))
        options[name] = allowed or [_as_it_is(baseline, unit, jobs)]
        acts_capital[name] = sum(map(baseline.price, acts)) if allowed else math.inf
    chosen = select_options(baseline, network, rating, options, weights or Weights({}, 1.0))
    return {e.name: _work(baseline, e, chosen[e.name], acts_capital[e.name]) for e in network.exchangers}


def _piping_capital(baseline: Baseline, changes: Changes) -> float:
    """That of the acts that belong to no exchanger in service: branches and removals."""
    acts = list_acts(baseline, Network(), replace(changes, repiped=()))
    return sum(baseline.price(act) * count for act, count in acts.items())


def _assessment(
    baseline: Baseline,
    network: Network,
    rating: Rating,
    changes: Changes,
    work: Mapping[str, Work],
    pay: bool,
) -> Assessment:
    case = baseline.case
    paths = Paths(case, network, rating, baseline.streams_with_drops)
    drops_kpa = paths.drops_kpa({name: each.equipment for name, each in work.items()})
    pumps = {s: pump_cost(case, s, kpa) for s, kpa in excess_drops_kpa(case, drops_kpa) if pay}
    pumps = {stream: cost for stream, cost in pumps.items() if math.isfinite(cost)}
    capital = sum(w.capital for w in work.values()) + _piping_capital(baseline, changes) + sum(pumps.values())
    loads_kw, acts = utility_loads_kw(case, network), list_acts(baseline, network, changes)
    result = figures(case, capital, loads_kw, pumping_cost(case, drops_kpa), baseline.pumping_cost)
    return Assessment(
        network, rating, changes, work, loads_kw, result, merit(case, result), (), acts, drops_kpa, pumps
    )


def equip(
    baseline: Baseline, network: Network, rating: Rating, changes: Changes, weights: Weights
) -> Assessment:
    """With the hardware that costs least by these weights. Its faults are those of area and pressure only."""
    work = _plan_work(baseline, network, rating, changes, weights)
    found = _assessment(baseline, network, rating, changes, work, pay=True)
    unfit = (
        f"{name}: {w.needed_m2:,.1f} m2 is outside what its limits on area, shells and F allow"
        for name, w in work.items()
        if math.isinf(w.capital)
    )
    return replace(found, faults=(*unfit, *rules.pressure_faults(baseline.case, found.drops_kpa)))


def assess(baseline: Baseline, network: Network, rating: Rating | None = None) -> Assessment | None:
    """None if the network is physically impossible; its `Rating.faults` say why."""
    rating = rating or rate(baseline.case, network)
    if rating.faults:
        return None
    changes = find_changes(baseline, network, rating)
    structural = tuple(rules.structure_faults(baseline, network, rating, changes))

    def checked(weights: Weights) -> Assessment:
        found = equip(baseline, network, rating, changes, weights)
        linear = rules.linear_faults(baseline, found.figures.capital, found.loads_kw, found.drops_kpa)
        return replace(found, faults=(*found.faults, *structural, *linear))

    best = checked(weights := objective_weights(baseline.case))
    # Capital that is spent to save pumping may be what breaks a budget.
    return checked(Weights({}, 1.0)) if best.faults and weights.per_kpa else best


def assess_as_run(
    baseline: Baseline, network: Network, rating: Rating, built: Mapping[str, Equipment] = frozendict()
) -> Assessment:
    """Today's hardware, or what was `built`, running some duties: nothing is spent, and no limit checked."""
    work = {}
    for unit in network.exchangers:
        sized = _as_it_is(baseline, unit, rating.jobs(unit.name), built.get(unit.name))
        work[unit.name] = _work(baseline, unit, sized, 0.0)
    return _assessment(baseline, network, rating, Changes(), work, pay=False)


def structure(network: Network) -> tuple[object, ...]:
    """Networks are structurally different when their matches or their numbers of branches differ."""
    return tuple(sorted(e.match for e in network.exchangers)), tuple(sorted(network.branches().items()))
