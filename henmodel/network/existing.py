"""The hardware that a plant has. Its own files fix it, and no scenario, period or turnaround changes it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from henmodel.case.case import Case
from henmodel.case.network import Exchanger
from henmodel.case.settings import Match
from henmodel.network.rating import Pair, RatedExchanger, Rating, rate
from henmodel.network.shells import Equipment, ShellGroup, sides_built_for

# Hardware that is this much larger for one period than for another needs a control bypass.
BYPASS_RATIO = 1.01


@dataclass(frozen=True)
class Existing:
    """One exchanger on its own match. How it runs today is the worst of all periods, and it may stay so."""

    match: Match
    shells: ShellGroup
    """With its usable area."""
    needed_m2: float
    """What today's duties need of that."""
    approach_k: float
    ft: float
    overshoots_k: Pair
    """How far it takes its hot and its cold stream past their targets."""
    has_bypass: bool
    surveyed_m2: float
    """Less than the usable area if it is a heater or cooler that is only taken to be large enough."""

    @property
    def usable_m2(self) -> float:
        return self.shells.area_m2

    def on(self, match: Match) -> "Existing":
        """Area that it is only taken to have doesn't move with it."""
        if match == self.match or self.surveyed_m2 == self.usable_m2:
            return self
        shells = replace(self.shells, area_m2=self.surveyed_m2)
        return replace(self, shells=shells, needed_m2=min(self.needed_m2, self.surveyed_m2))


def varies(sizes: Collection[float], periods: int) -> bool:
    """Whether an exchanger, with a size for each period in which it runs, is idle or too large in some."""
    return len(sizes) < periods or max(sizes) > BYPASS_RATIO * min(sizes)


def built_for(
    case: Case, match: Match, jobs: Collection[RatedExchanger], count: int, multipass: bool
) -> ShellGroup:
    """Shells that are new or moved, as yet without an area."""
    exponents, drops_kpa = case.settings.film_exponent, case.settings.shell_dp_kpa
    hot, cold = match
    sides = sides_built_for(
        jobs,
        (exponents.get(hot, 0.0), exponents.get(cold, 0.0)),
        (count * drops_kpa.get(hot, 0.0), count * drops_kpa.get(cold, 0.0)),
    )
    return ShellGroup(0.0, count, multipass, sides)


def overshoot_k(case: Case, stream: str, outlet_c: float) -> float:
    """`case` has one period. A utility has no target to pass."""
    if stream not in case.streams:
        return 0.0
    past_k = outlet_c - case.streams[stream].segments[-1].t_out_c
    return max(past_k if case.streams[stream].kind == "cold" else -past_k, 0.0)


def _surveyed_shells(case: Case, unit: Exchanger, jobs: Collection[RatedExchanger]) -> ShellGroup:
    hardware = case.hardware[unit.name]
    shells = built_for(case, unit.match, jobs, hardware.shells, case.is_multipass(unit.name))
    given = (hardware.hot_h_factor, hardware.hot_dp_kpa), (hardware.cold_h_factor, hardware.cold_dp_kpa)
    hot, cold = (
        replace(side, h_factor=h_factor, drop_kpa=side.drop_kpa if drop_kpa is None else drop_kpa)
        for side, (h_factor, drop_kpa) in zip(shells.sides, given, strict=True)
    )
    shells = replace(shells, sides=(hot, cold))
    installed_m2 = hardware.area_m2 if case.settings.existing_area == "installed" else None
    return replace(shells, area_m2=max(installed_m2 or 0.0, *map(shells.needs_m2, jobs)))


def is_large_enough(case: Case, unit: Exchanger) -> bool:
    """A heater or cooler whose area was not given is taken to do whatever today's network asks of it."""
    return case.hardware[unit.name].area_m2 is None and any(side in case.utilities for side in unit.match)


def _existing(case: Case, unit: Exchanger, shells: ShellGroup, rating: Rating) -> Existing:
    jobs = rating.jobs(unit.name)
    needs_m2 = [shells.needs_m2(job) for job in jobs.values()]
    surveyed_m2 = shells.area_m2
    if is_large_enough(case, unit):
        surveyed_m2 = case.hardware[unit.name].original_area_m2 or surveyed_m2
        shells = replace(shells, area_m2=max(surveyed_m2, *needs_m2))
    return Existing(
        unit.match,
        shells,
        min(max(needs_m2), shells.area_m2),
        min(job.approach_k for job in jobs.values()),
        min(Equipment(shells).perform(job).ft for job in jobs.values()) if shells.multipass else 1.0,
        (
            max(overshoot_k(case.in_period(p), unit.hot, job.hot_out_c) for p, job in jobs.items()),
            max(overshoot_k(case.in_period(p), unit.cold, job.cold_out_c) for p, job in jobs.items()),
        ),
        varies(needs_m2, len(case.operating)),
        surveyed_m2,
    )


def find_existing(case: Case, today: Rating) -> dict[str, Existing]:
    surveyed = today if case.survey is None else rate(case.as_surveyed(), case.survey.network)
    return {
        unit.name: _existing(
            case, unit, _surveyed_shells(case, unit, surveyed.jobs(unit.name).values()), today
        )
        for unit in case.today.exchangers
    }
