"""How a network's structure differs from today's, whatever the prices."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.network.rating import Rating, Trace


@dataclass(frozen=True)
class Changes:
    new: tuple[str, ...]
    relocated: tuple[str, ...]
    removed: tuple[str, ...]
    repiped: tuple[str, ...]
    """Still on their match, but no longer upstream of, downstream of or beside the same exchangers."""
    new_splits: Counter[str]


def _relation(trace: Trace, first: str, second: str) -> tuple[bool, bool]:
    return first in trace.upstream[second], second in trace.upstream[first]


def find_changes(baseline: Baseline, network: Network, rating: Rating) -> Changes:
    home = baseline.home
    matches = {e.name: e.match for e in network.exchangers}
    stayed = [name for name, match in home.items() if matches.get(name) == match]
    repiped: set[str] = set()
    for stream, now in rating.traces.items():
        for pair in combinations((name for name in stayed if stream in home[name]), 2):
            if _relation(now, *pair) != _relation(baseline.rating.traces[stream], *pair):
                repiped.update(pair)
    return Changes(
        new=tuple(name for name in matches if name not in home),
        relocated=tuple(name for name in home if matches.get(name, home[name]) != home[name]),
        removed=tuple(name for name in home if name not in matches),
        repiped=tuple(name for name in home if name in repiped),
        new_splits=network.branches() - baseline.branches,
    )
