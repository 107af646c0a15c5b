"""Which of many scenarios allow a network, money and loads aside. Those with the same rules share a check."""

from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from henmodel.analysis.grouping import Flags, group_numbers, groups, other_settings
from henmodel.network.baseline import Baseline


class Admission:
    def __init__(self, baselines: Sequence[Baseline], linear_keys: Collection[str]) -> None:
        grouped = groups(baselines, lambda baseline: other_settings(baseline.case, linear_keys))
        self._baselines = [baselines[positions[0]] for positions in grouped]
        self._of_scenario = group_numbers(grouped)

    def without(self, faults: Callable[[Baseline], Iterator[str]]) -> Flags:
        return np.array([not any(faults(baseline)) for baseline in self._baselines])[self._of_scenario]
