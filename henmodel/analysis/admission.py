"""Which of many scenarios allow a network. A rule runs once for each variant of the settings it reads."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from henmodel.analysis.grouping import Flags, group_numbers, groups
from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.case.settings import Settings
from henmodel.network import rules
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes
from henmodel.network.rating import Rating


@dataclass(frozen=True)
class Rated:
    network: Network
    rating: Rating
    changes: Changes


@dataclass(frozen=True)
class _Rule:
    reads: Callable[[Settings], Hashable]
    faults: Callable[[Baseline, Rated], Iterator[str]]


COUNTS = _Rule(
    lambda s: (s.limits.new_exchangers, s.limits.relocations, s.limits.removals, s.limits.new_splits),
    lambda baseline, rated: rules.count_faults(baseline.case, rated.changes),
)
APPROACH = _Rule(
    lambda s: s.dt_min,
    lambda baseline, rated: rules.approach_faults(baseline, rated.network, rated.rating),
)
STRUCTURE = (
    _Rule(
        lambda s: (s.forbidden, s.required, s.pinned, s.limits.exchangers_per_match, s.limits.per_match),
        lambda baseline, rated: rules.match_faults(baseline, rated.network, rated.changes),
    ),
    _Rule(
        lambda s: (s.splittable, s.isothermal_mixing, s.keep_order, s.strict_order),
        lambda baseline, rated: rules.piping_faults(baseline.case, rated.rating, rated.changes),
    ),
    _Rule(
        lambda s: s.zones == "one" or (s.zones, s.dt_min),
        lambda baseline, rated: rules.zone_faults(baseline, rated.network, rated.rating),
    ),
)


class _Variants:
    def __init__(self, rule: _Rule, cases: Sequence[Case], today: Rating) -> None:
        grouped = groups(cases, lambda case: rule.reads(case.settings))
        self.rule = rule
        self.baselines = [Baseline(cases[positions[0]], today) for positions in grouped]
        self.of_case = group_numbers(grouped)

    def breaks(self, baseline: Baseline, rated: Rated) -> bool:
        return any(self.rule.faults(baseline, rated))

    def allow(self, rated: Rated) -> Flags:
        return np.array([not self.breaks(baseline, rated) for baseline in self.baselines])[self.of_case]


class Admission:
    """The rules on structure and temperatures, for cases that share their physics."""

    def __init__(self, cases: Sequence[Case], today: Rating) -> None:
        self._structure = [_Variants(rule, cases, today) for rule in STRUCTURE]
        self._counts = _Variants(COUNTS, cases, today)
        self._by_counts: dict[tuple[int, ...], Flags] = {}
        self._approach = _Variants(APPROACH, cases, today)
        self._loosest_first = sorted(self._approach.baselines, key=lambda b: b.case.settings.dt_min)
        self._dt_min = np.array([case.settings.dt_min for case in cases])

    def _allow_counts(self, rated: Rated) -> Flags:
        changes = rated.changes
        counts = (len(changes.new), len(changes.relocated), len(changes.removed), changes.new_splits.total())
        if counts not in self._by_counts:
            self._by_counts[counts] = self._counts.allow(rated)
        return self._by_counts[counts]

    def _allow_approach(self, rated: Rated) -> Flags:
        passed = bisect_left(self._loosest_first, True, key=lambda b: self._approach.breaks(b, rated))
        return self._dt_min <= (self._loosest_first[passed - 1].case.settings.dt_min if passed else 0.0)

    def allow(self, rated: Rated) -> Flags:
        allowed = self._allow_counts(rated) & self._allow_approach(rated)
        for variants in self._structure:
            allowed &= variants.allow(rated)
        return allowed
