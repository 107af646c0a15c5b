"""What hardware does, and what hardware a job needs. All other statements of this physics are held to it.

A 1-2 shell and a counter-current one do the same job when `a coth(a / 2) = d coth(d / 2)`. Here `a` is the
hypotenuse of the shell's transfer units on its two sides, and `d` the difference of the counter-current ones.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from henmodel.network.rating import Pair, RatedExchanger, log_mean
from henmodel.network.roots import last_below_zero

DROP_EXPONENT = 1.8
MOST_SHELLS_IN_SERIES = 20
LEAST_CHANGE_K = 1e-9


def _transfer_units(job: RatedExchanger) -> Pair | None:
    """The job's `a` and `d`; None if a side keeps its temperature, so that the passes don't matter."""
    fall_k, rise_k = job.hot_in_c - job.hot_out_c, job.cold_out_c - job.cold_in_c
    if min(fall_k, rise_k) < LEAST_CHANGE_K:
        return None
    mean_k = log_mean(job.hot_in_c - job.cold_out_c, job.hot_out_c - job.cold_in_c)
    return math.hypot(fall_k, rise_k) / mean_k, max(abs(fall_k - rise_k), LEAST_CHANGE_K) / mean_k


def ft_having(job: RatedExchanger, share: float) -> float:
    """F of one 1-2 shell that has a share of the job's counter-current area."""
    if share <= 0 or (units := _transfer_units(job)) is None:
        return 1.0
    a, d = units[0] * share, units[1] * share
    return 2 * math.atanh(min(d / a * math.tanh(a / 2), 1 - 1e-16)) / d


def ft_doing(job: RatedExchanger, share: float) -> float:
    """F of one 1-2 shell that does a share of the job; 0 if it can't at any area."""
    if share <= 0 or (units := _transfer_units(job)) is None:
        return 1.0
    a, d = units[0] * share, units[1] * share
    reach = a / d * math.tanh(d / 2)
    return a / (2 * math.atanh(reach)) if reach < 1 else 0.0


def fewest_shells(job: RatedExchanger, min_ft: float) -> int:
    """The fewest equal 1-2 shells in series that do the job with that F."""
    count = 1
    while ft_doing(job, 1 / count) < min_ft:
        count += 1
    return count


@dataclass(frozen=True)
class ShellSide:
    """One side of a group of shells, at the flow that it was built for."""

    flow: float
    capacity_kw_k: float
    film_exponent: float = 0.0
    h_factor: float = 1.0
    drop_kpa: float = 0.0
    """Over the whole group."""


@dataclass(frozen=True)
class ShellGroup:
    """Equal shells in series."""

    area_m2: float
    count: int
    multipass: bool
    sides: tuple[ShellSide, ShellSide]

    def counter_current_m2(self, job: RatedExchanger) -> float:
        """The job's area at the film coefficients in these shells."""
        area_m2 = job.area_m2
        for side, flow, film_m2 in zip(self.sides, job.flows, job.film_areas_m2, strict=True):
            area_m2 += film_m2 * (1 / (side.h_factor * (flow / side.flow) ** side.film_exponent) - 1)
        return area_m2

    def does(self, job: RatedExchanger, used: float = 1.0) -> Pair:
        """The share of a job that the `used` part of its area does, and its F."""
        share = used * self.area_m2 / self.counter_current_m2(job)
        ft = ft_having(job, share / self.count) if self.multipass else 1.0
        return share * ft, ft

    def needs_m2(self, job: RatedExchanger, share: float = 1.0) -> float:
        """The area with which so many shells do a share of a job; infinite if none does."""
        ft = ft_doing(job, share / self.count) if self.multipass and job.approach_k > 0 else 1.0
        return share * self.counter_current_m2(job) / ft if ft > 0 else math.inf

    def drop_kpa(self, job: RatedExchanger, side: int) -> float:
        built = self.sides[side]
        return built.drop_kpa * math.pow(job.capacities_kw_k[side] / built.capacity_kw_k, DROP_EXPONENT)

    def with_side(self, side: int, h_factor: float, dp_factor: float) -> "ShellGroup":
        """The same shells, with one side's film coefficient and drop multiplied."""
        old = self.sides[side]
        new = replace(old, h_factor=old.h_factor * h_factor, drop_kpa=old.drop_kpa * dp_factor)
        return replace(self, sides=(self.sides[0], new) if side else (new, self.sides[1]))


def sides_built_for(
    jobs: Collection[RatedExchanger], film_exponents: Pair, drops_kpa: Pair, h_factors: Pair = (1.0, 1.0)
) -> tuple[ShellSide, ShellSide]:
    """Shells are built for the largest flow of their jobs."""
    hot, cold = (
        ShellSide(
            max(job.flows[k] for job in jobs),
            max(job.capacities_kw_k[k] for job in jobs),
            film_exponents[k],
            h_factors[k],
            drops_kpa[k],
        )
        for k in (0, 1)
    )
    return hot, cold


@dataclass(frozen=True)
class Performance:
    """How an exchanger's hardware meets one job."""

    share: float
    """Of the job, that all of it would do."""
    needed_m2: float
    """Its area, scaled until it just does the job."""
    own_ft: float
    new_ft: float
    hot_dp_kpa: float
    cold_dp_kpa: float

    @property
    def ft(self) -> float:
        return min(self.own_ft, self.new_ft)


@dataclass(frozen=True)
class Equipment:
    """An exchanger's hardware: its own shells, if it exists, in series with any new ones."""

    own: ShellGroup | None
    new: ShellGroup | None = None

    @property
    def groups(self) -> list[ShellGroup]:
        return [group for group in (self.own, self.new) if group is not None]

    @property
    def area_m2(self) -> float:
        return sum(group.area_m2 for group in self.groups)

    def share(self, job: RatedExchanger, used: float = 1.0) -> float:
        """The share of a job that the `used` part of every shell does."""
        return sum(group.does(job, used)[0] for group in self.groups) if job.approach_k > 0 else 0.0

    def drop_kpa(self, job: RatedExchanger, side: int) -> float:
        return sum(group.drop_kpa(job, side) for group in self.groups)

    def perform(self, job: RatedExchanger) -> Performance:
        share, groups = self.share(job), self.groups
        if len(groups) == 1:
            used = groups[0].needs_m2(job) / groups[0].area_m2
        else:
            used = last_below_zero(lambda part: self.share(job, part) - 1, 0.0, 1.0, 1.0)
        own_ft, new_ft = (
            g.does(job, min(used, 1.0))[1] if g and share else 1.0 for g in (self.own, self.new)
        )
        drops_kpa = self.drop_kpa(job, 0), self.drop_kpa(job, 1)
        return Performance(share, used * self.area_m2, own_ft, new_ft, *drops_kpa)
