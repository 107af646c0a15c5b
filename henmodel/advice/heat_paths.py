"""Which exchangers shift the same heat. A design's changes of duty form paths from utility to utility."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from henmodel.case.case import Case
from henmodel.case.network import Network

# Heat that circles a loop of exchangers fades by this, so that the balances have a solution.
FADING = 0.99


def bills_cut(case: Case, design: Network) -> Mapping[str, float]:
    """By stream, roughly how much less its heaters or coolers cost a year."""
    cut: dict[str, float] = defaultdict(float)
    for sign, network in ((-1, design), (1, case.today)):
        for unit in network.exchangers:
            for stream, utility in (unit.match, unit.match[::-1]):
                if utility in case.utilities:
                    cut[stream] += sign * unit.duty_kw * case.utilities[utility].price_per_kw_yr
    return cut


def shared_kw(case: Case, design: Network) -> Mapping[tuple[str, str], float]:
    """For two exchangers, the shifted heat that passes both, if it mixes evenly in each stream."""
    changes_kw: dict[tuple[str, str, str], float] = defaultdict(float)
    for sign, network in ((1, design), (-1, case.today)):
        for unit in network.exchangers:
            changes_kw[unit.name, *unit.match] += sign * unit.duty_kw
    steps = [
        (name, *((hot, cold) if kw > 0 else (cold, hot)), abs(kw))
        for (name, hot, cold), kw in changes_kw.items()
        if kw
    ]
    if not steps:
        return {}
    names, sources, sinks, shifted_kw = map(np.array, zip(*steps, strict=True))
    follows = (sinks[:, None] == sources) & np.isin(sinks, list(case.streams))[:, None]
    onward = follows * shifted_kw
    onward *= FADING / np.maximum(onward.sum(axis=1, keepdims=True), 1e-300)
    passing_kw = shifted_kw[:, None] * np.linalg.solve(np.eye(len(steps)) - onward, onward)
    shared: dict[tuple[str, str], float] = defaultdict(float)
    for first, second in zip(*np.nonzero(passing_kw + passing_kw.T), strict=True):
        shared[str(names[first]), str(names[second])] += passing_kw[first, second] + passing_kw[second, first]
    return dict(shared)
