"""How a network's structure differs from today's, whatever the prices."""

from collections import Counter
from dataclasses import dataclass
from itertools import permutations

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.network.rating import Rating, Upstream


@dataclass(frozen=True)
class Changes:
    new: tuple[str, ...]
    relocated: tuple[str, ...]
    removed: tuple[str, ...]
    repiped: tuple[str, ...]
    """Still on their match, but no longer upstream of, downstream of or beside the same exchangers."""
    new_splits: Counter[str]


def repiped_on(baseline: Baseline, stream: str, upstream: Upstream) -> frozenset[str]:
    """Of the exchangers that stayed on a stream, those whose order has changed."""
    repiped: set[str] = set()
    for first, second in permutations(upstream, 2):
        if (first in upstream[second]) != (first in baseline.rating.traces[stream].upstream[second]):
            repiped |= {first, second}
    return frozenset(repiped)


def find_changes(baseline: Baseline, network: Network, rating: Rating) -> Changes:
    home = baseline.home
    matches = {e.name: e.match for e in network.exchangers}
    repiped: set[str] = set()
    for stream, now in rating.traces.items():
        stayed = {n: before for n, before in now.upstream.items() if n in home and matches.get(n) == home[n]}
        repiped |= repiped_on(baseline, stream, stayed)
    return Changes(
        new=tuple(name for name in matches if name not in home),
        relocated=tuple(name for name in home if matches.get(name, home[name]) != home[name]),
        removed=tuple(name for name in home if name not in matches),
        repiped=tuple(name for name in home if name in repiped),
        new_splits=network.branches() - baseline.branches,
    )
