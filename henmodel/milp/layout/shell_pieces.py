"""The prices of an exchanger that is more than its area: shells, F, film coefficients, drops and inserts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from henmodel.case.network import Exchanger
from henmodel.case.settings import Match
from henmodel.milp.layout.pieces import (
    KNOT_RATIO,
    KNOTS,
    SHELLS_ONE_BY_ONE,
    Piece,
    PricePoint,
    range_m2,
    within_most_shells,
)
from henmodel.milp.layout.scope import Scope
from henmodel.milp.layout.slots import NEW, Slot
from henmodel.milp.layout.typical_jobs import flow_classes, job_traits, typical_job
from henmodel.network.baseline import Baseline
from henmodel.network.existing import built_for
from henmodel.network.rating import RatedExchanger
from henmodel.network.roots import last_below_zero
from henmodel.network.shells import ShellGroup, ft_having
from henmodel.network.sizing import FT_TOLERANCE, own_shells, resized
from henmodel.network.terms import AreaOption, Terms

# A stretch is divided while its chord misses the cost by more than this share.
CHORD_ERROR = 0.02
# Halvings in the search for where an option starts to be worth having.
HALVINGS = 4
# Beyond the counts of new shells that are offered one by one, each is this many times the last.
SHELL_COUNT_RATIO = 1.4
MOVED_SHELLS_ONE_BY_ONE = 1
MOST_TYPICAL_AREAS = 1e4
# The pieces of one flow class, with or without inserts, are numbered from a multiple of this.
KINDS_PER_WAY = 2**KNOTS


def is_only_area(baseline: Baseline, name: str, match: Match) -> bool:
    case, own = baseline.case, baseline.case.hardware.get(name)
    return not (
        case.is_multipass(name)
        or case.may_take_inserts(name)
        or any(s in baseline.streams_with_drops or case.settings.film_exponent.get(s) for s in match)
        or (own is not None and (own.inserts or own.hot_h_factor != 1 or own.cold_h_factor != 1))
    )


class _Rated:
    """One group of shells in one typical job, at any area."""

    def __init__(self, shells: ShellGroup, job: RatedExchanger, min_ft: float) -> None:
        self.job, self.multipass = job, shells.multipass
        self.needed_m2 = shells.counter_current_m2(job)
        self.largest_shell_m2 = math.inf
        if shells.multipass and ft_having(job, MOST_TYPICAL_AREAS) < (least := min_ft - FT_TOLERANCE):
            share = last_below_zero(lambda x: least - ft_having(job, x), 0.0, MOST_TYPICAL_AREAS, 5.0)
            self.largest_shell_m2 = share * self.needed_m2

    def worth_m2(self, area_m2: float, count: int) -> float:
        share = area_m2 / self.needed_m2
        return share * self.job.area_m2 * (ft_having(self.job, share / count) if self.multipass else 1.0)


class _Curves:
    """An exchanger's options at one class of flows, with or without inserts."""

    def __init__(self, baseline: Baseline, unit: Exchanger, jobs: Mapping[str, RatedExchanger]) -> None:
        case = baseline.case
        self.terms, self.jobs, self.inserts = (
            baseline.terms(unit.name, unit.match),
            jobs.values(),
            unit.inserts,
        )
        self.own = own_shells(baseline, unit, jobs)
        self.one_new = built_for(case, unit.match, self.jobs, 1, self.terms.multipass)
        self.new_rated = [_Rated(self.one_new, job, case.settings.limits.min_ft) for job in self.jobs]
        own_min_ft = baseline.min_ft(unit.name, unit.match)
        self.own_rated = [_Rated(self.own, job, own_min_ft) for job in self.jobs] if self.own else []
        self.has_drops = any(side in baseline.streams_with_drops for side in unit.match)

    def _own_m2(self, option: AreaOption, area_m2: float) -> float:
        return option.from_m2 if option.new_shells else area_m2

    def _worth_m2(self, option: AreaOption, area_m2: float, k: int) -> float:
        """Shells that are too large for `min_ft` count for no more than they would at that F."""
        own_m2 = self._own_m2(option, area_m2)
        groups = [(self.new_rated[k], area_m2 - own_m2, option.new_shells)] if area_m2 > own_m2 else []
        if self.own and own_m2 > 0:
            groups.append((self.own_rated[k], own_m2, self.own.count))
        used = min([1.0, *(count * rated.largest_shell_m2 / m2 for rated, m2, count in groups)])
        return sum([rated.worth_m2(used * m2, count) for rated, m2, count in groups])

    def _installed_m2(self, option: AreaOption, area_m2: float) -> float:
        return self.terms.usable_m2 if option.action == "keep" else self._own_m2(option, area_m2)

    def point(self, option: AreaOption, area_m2: float) -> PricePoint:
        """Without its drops."""
        inserts_cost = self.inserts * self.terms.inserts_per_m2 * self._installed_m2(option, area_m2)
        areas_m2 = tuple([self._worth_m2(option, area_m2, k) for k in range(len(self.jobs))])
        return PricePoint(option.cost(area_m2) + inserts_cost, areas_m2)

    def with_drops(self, option: AreaOption, area_m2: float, point: PricePoint) -> PricePoint:
        if not self.has_drops:
            return point
        own = self.own and resized(self.own, self._installed_m2(option, area_m2))

        def drop_kpa(job: RatedExchanger, side: int) -> float:
            return option.new_shells * self.one_new.drop_kpa(job, side) + (
                own.drop_kpa(job, side) if own else 0
            )

        return point._replace(drops_kpa=tuple((drop_kpa(job, 0), drop_kpa(job, 1)) for job in self.jobs))

    def _range_m2(self, option: AreaOption, most_m2: Sequence[float]) -> tuple[float, float]:
        """Up to the area at which F, or the heat on offer, runs out in every period."""
        if option.new_shells:
            count, ratings, from_m2 = option.new_shells, self.new_rated, option.from_m2
        else:
            count, ratings, from_m2 = self.own.count if self.own else 1, self.own_rated, 0.0
        useful_m2 = max(
            min(count * rated.largest_shell_m2, self._enough_m2(rated, count, m2))
            for rated, m2 in zip(ratings, most_m2, strict=True)
        )
        low, high = range_m2(option, from_m2 + useful_m2)
        return from_m2 if option.new_shells else low, high

    @staticmethod
    def _enough_m2(rated: _Rated, count: int, worth_m2: float) -> float:
        """No less than the area that is worth so much, if F allows any."""
        counter_current_m2 = worth_m2 * rated.needed_m2 / rated.job.area_m2
        if math.isinf(largest_m2 := count * rated.largest_shell_m2):
            return counter_current_m2
        return largest_m2 * worth_m2 / rated.worth_m2(largest_m2, count)

    def most_new_m2(self, most_m2: Sequence[float]) -> float:
        return max(self._enough_m2(rated, 1, m2) for rated, m2 in zip(self.new_rated, most_m2, strict=True))

    def _divided(
        self, option: AreaOption, low: tuple[float, PricePoint], high: tuple[float, PricePoint], depth: int
    ) -> list[tuple[float, PricePoint]]:
        """The points after `low`, up to `high`."""
        if depth:
            # A power law bends most near its start.
            part = 1 / KNOT_RATIO if option.exponent != 1 and low[0] <= option.from_m2 else 0.5
            area_m2 = low[0] + part * (high[0] - low[0])
            middle = area_m2, self.point(option, area_m2)
            if abs(_above_chord(low[1], middle[1], high[1])) > CHORD_ERROR * middle[1].cost:
                return self._divided(option, low, middle, depth - 1) + self._divided(
                    option, middle, high, depth - 1
                )
        return [high]

    def curves(
        self, options: Sequence[AreaOption], most_m2: Sequence[float]
    ) -> Iterator[tuple[AreaOption, list[PricePoint]]]:
        """Each option, from where no option with as few shells does as much for as little."""
        offered: list[tuple[int, list[PricePoint]]] = []
        for option in options:
            low, high = self._range_m2(option, most_m2)
            if low >= high:
                continue
            top = self.point(option, high)
            if option.new_shells and (rivals := [ps for count, ps in offered if count <= option.new_shells]):
                if _is_matched(top, rivals):
                    continue
                unmatched = high
                for _ in range(HALVINGS):
                    middle = (low + unmatched) / 2
                    is_matched = _is_matched(self.point(option, middle), rivals)
                    low, unmatched = (middle, unmatched) if is_matched else (low, middle)
            first = low, self.point(option, low)
            points = [first, *self._divided(option, first, (high, top), KNOTS)]
            offered.append((option.new_shells, [point for _, point in points]))
            yield option, [self.with_drops(option, *each) for each in points]


def _above_chord(low: PricePoint, point: PricePoint, high: PricePoint) -> float:
    first, middle, last = (sum(each.areas_m2) for each in (low, point, high))
    part = (middle - first) / (last - first) if last > first else 1.0
    return point.cost - low.cost - part * (high.cost - low.cost)


def _is_matched(point: PricePoint, curves: Sequence[Sequence[PricePoint]]) -> bool:
    """Whether one of the curves gives its area in every period, for no more."""
    area_m2 = sum(point.areas_m2)
    return any(
        sum(low.areas_m2) <= area_m2
        and all(has >= wanted * (1 - 1e-9) for has, wanted in zip(high.areas_m2, point.areas_m2, strict=True))
        and _above_chord(low, point, high) >= 0
        for curve in curves
        for low, high in pairwise(curve)
    )


def _convex_stretches(points: Sequence[PricePoint]) -> Iterator[tuple[PricePoint, ...]]:
    first = 0
    for k in range(1, len(points) - 1):
        if _above_chord(*points[k - 1 : k + 2]) > 0:
            yield tuple(points[first : k + 1])
            first = k
    yield tuple(points[first:])


def _offered(terms: Terms, new_m2: float, known_m2: float, one_by_one: int) -> Iterator[AreaOption]:
    room = terms.add_fraction if math.isfinite(terms.add_fraction) else 0.0
    every = terms.options(within_most_shells(terms, terms.usable_m2 * (1 + room) + new_m2, known_m2))
    for _, group in groupby(every, key=lambda option: option.action):
        options, last = list(group), 0
        for option in options:
            count = option.new_shells
            if count <= one_by_one or count >= SHELL_COUNT_RATIO * last or option is options[-1]:
                last = count
                yield option


def shell_pieces(scope: Scope, slot: Slot, name: str) -> tuple[Piece, ...]:
    """For each class of flows, with and without inserts."""
    baseline, case = scope.baseline, scope.baseline.case
    traits, most_m2 = (
        [job_traits(case, slot, job) for job in slot.jobs],
        [job.most_area_m2 for job in slot.jobs],
    )
    ways = []
    for flows in flow_classes(scope, slot, name, traits[0]):
        jobs = {
            job.period: typical_job(case, slot, job.period, own, rated_at)
            for job, own, rated_at in zip(slot.jobs, traits, flows.rated_at, strict=True)
        }
        for inserts in (False, True) if case.may_take_inserts(name) else (False,):
            ways.append((flows, _Curves(baseline, Exchanger(name, *slot.match, 0.0, inserts), jobs)))
    one_by_one = SHELLS_ONE_BY_ONE if name in (NEW, slot.home_of) else MOVED_SHELLS_ONE_BY_ONE
    new_m2 = max(curves.most_new_m2(most_m2) for _, curves in ways)
    options = list(_offered(baseline.terms(name, slot.match), new_m2, slot.known_m2, one_by_one))
    return tuple(
        Piece((option.action, option.new_shells, number), stretch, flows, curves.inserts)
        for way, (flows, curves) in enumerate(ways)
        for option, points in curves.curves(options, most_m2)
        for number, stretch in enumerate(_convex_stretches(points), way * KINDS_PER_WAY)
    )
