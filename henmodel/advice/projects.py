"""A design's work as projects, each rated by running the plant anew on the hardware that it leaves."""

import math
from dataclasses import dataclass
from functools import cache

from henmodel.advice.heat_paths import bills_cut, shared_kw
from henmodel.advice.items import (
    MOST_ITEMS_KEPT_TOGETHER,
    Group,
    group_items,
    islands,
    list_items,
    streams_of,
)
from henmodel.advice.partial import PartialBuilds
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.economics import capital_years

PARTNERS_TRIED = 3
MOST_PROJECTS_ON_AN_ISLAND = 8
# Against the whole design's: enough for a project, and the least for a first stage that others need.
LEAST_SHARE_OF_RETURN = 0.6
# The work spent on parting projects: plants that are rated, times their streams in each period.
MOST_STREAMS_RATED = 4000


@dataclass(frozen=True)
class Project:
    """Savings are of running costs, in $ a year. One is NaN where no valid way to run the plant was found."""

    name: str
    exchangers: tuple[str, ...]
    """Those that get any work."""
    streams: tuple[str, ...]
    capital: float
    saving_alone: float
    """NaN for a project that needs some of those before it."""
    saving_last: float
    """What it adds once all the others are built; NaN if they need it."""
    payback_years: float
    """Of what it adds to those before it."""
    cumulative_saving: float
    """Of this project and those before it."""


def _capital(group: Group) -> float:
    return math.fsum(item.capital for item in group)


def _together(groups: list[Group]) -> Group:
    return frozenset().union(*groups)


class _Planner:
    def __init__(self, baseline: Baseline, design: Assessment, work: Group) -> None:
        case = baseline.case
        self.islands = islands(baseline, design)
        self._shared_kw = shared_kw(case, design.network)
        self._bills_cut = bills_cut(case, design.network)
        self._saving_on = cache(PartialBuilds(baseline, design, work).saving)
        self._most_rated = MOST_STREAMS_RATED / (len(case.streams) * len(case.operating))
        self._whole_return = design.figures.utility_saving / max(_capital(work), 1.0)
        self._least_return = min(1 / capital_years(case), LEAST_SHARE_OF_RETURN * self._whole_return)

    def _work_spent(self) -> float:
        return self._saving_on.cache_info().currsize / self._most_rated

    def _reach(self, group: Group) -> frozenset[str]:
        streams = streams_of(group)
        return frozenset[str]().union(*(each for each in self.islands if each & streams))

    def saving(self, group: Group) -> float:
        return self._saving_on(group, self._reach(group)) if group else 0.0

    def _gain(self, group: Group) -> float:
        """Beyond its capital, and beyond what running today's hardware in another way would save."""
        if math.isnan(saving := self.saving(group)):
            return -math.inf
        for_nothing = max(0.0, self._saving_on(frozenset(), self._reach(group)))
        return round(saving - for_nothing - self._least_return * _capital(group))

    def closeness(self, first: Group, second: Group) -> float:
        """The heat that they shift together; without any, the streams that they share."""
        pairs = ((a.exchanger or "", b.exchanger or "") for a in first for b in second)
        shared_streams = streams_of(first) & streams_of(second)
        return math.fsum(self._shared_kw.get(pair, 0.0) for pair in pairs) + len(shared_streams)

    def _left_without(self, seed: Group, groups: list[Group], patient: bool) -> list[Group]:
        """The groups less one, and less those that are of no use without it."""
        gone, left = seed, [group for group in groups if group != seed]
        untried, misses = list(left), 0
        while untried and len(left) > 1 and self._work_spent() < 1.5:
            gain = self._gain(_together(left))
            if misses >= PARTNERS_TRIED and not (patient and gain > -math.inf):
                break
            untried.remove(group := max(untried, key=lambda each: self.closeness(gone, each)))
            if -math.inf < self._gain(_together(left) - group) >= gain:
                gone |= group
                left.remove(group)
            else:
                misses += 1
        return left

    def _is_worth_starting(self, group: Group) -> bool:
        return self.saving(group) >= LEAST_SHARE_OF_RETURN * self._whole_return * _capital(group)

    def _bill_cut(self, group: Group) -> tuple[float, float]:
        return max(self._bills_cut.get(stream, 0.0) for stream in streams_of(group)), _capital(group)

    def part(self, groups: list[Group]) -> list[Group]:
        """Peels off projects that stand alone, or stages while much is left. The core comes first.

        Each grows from work on a stream whose bill falls: other work mostly makes up for that.
        """
        peeled: list[Group] = []
        for seed in sorted(groups, key=self._bill_cut, reverse=True):
            if len(groups) == 1 or len(peeled) + 1 == MOST_PROJECTS_ON_AN_ISLAND or self._work_spent() > 1:
                break
            if seed not in groups:
                continue
            whole = _together(groups)
            is_much = len(whole) > MOST_ITEMS_KEPT_TOGETHER
            rest = _together(left := self._left_without(seed, groups, is_much))
            if 0 < self._gain(rest) < self._gain(whole) and (
                (is_much and self._is_worth_starting(rest)) or self._gain(whole - rest) > 0
            ):
                groups, peeled = left, [whole - rest, *peeled]
        return [_together(groups), *peeled]

    def _added_return(self, group: Group, before: Group) -> float:
        added = self.saving(before | group) - self.saving(before)
        return -math.inf if math.isnan(added) else added / max(_capital(group), 1.0)

    def order(self, queues: list[list[Group]]) -> list[Group]:
        """Each next project adds most for its capital to those before it on its island."""
        ordered: list[Group] = []
        while waiting := [(group, queue) for queue in queues for group in queue if group not in ordered]:
            returns = [self._added_return(g, _together([o for o in ordered if o in q])) for g, q in waiting]
            ordered.append(waiting[returns.index(max(returns))][0])
        return ordered


def find_projects(baseline: Baseline, design: Assessment) -> tuple[Project, ...]:
    """In the order for a plant that can afford only some."""
    if not (items := list_items(baseline, design)):
        return ()
    earning = [item for item in items if not item.only_reduces] or items
    planner, every = _Planner(baseline, design, frozenset(earning)), frozenset(earning)
    by_island = ([item for item in earning if item.streams & island] for island in planner.islands)
    groups = planner.order([planner.part(group_items(some)) for some in by_island if some])
    reductions = {
        item: max(reversed(groups), key=lambda group: planner.closeness(frozenset({item}), group) > 0)
        for item in items
        if item not in every
    }
    projects: list[Project] = []
    for number, group in enumerate(groups, 1):
        whole = group.union(item for item, last in reductions.items() if last == group)
        so_far = planner.saving(_together(groups[:number]))
        added = so_far - (projects[-1].cumulative_saving if projects else 0.0)
        projects.append(
            Project(
                f"Project {number}",
                tuple(item.exchanger for item in items if item.exchanger and item in whole),
                tuple(name for name in baseline.case.streams if name in streams_of(whole)),
                _capital(whole),
                planner.saving(group),
                planner.saving(every) - planner.saving(every - group),
                _capital(whole) / added if added > 0 else math.nan,
                so_far,
            )
        )
    return tuple(projects)
