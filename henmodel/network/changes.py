"""How a network's structure differs from today's, whatever the prices."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import permutations

from henmodel.case.network import Network
from henmodel.network.acts import Act
from henmodel.network.baseline import Baseline
from henmodel.network.rating import Rating, Upstream

SplitSection = tuple[frozenset[str], int]
"""A stretch over which a stream is divided: the existing exchangers in it, and its extra branches."""


@dataclass(frozen=True)
class Changes:
    new: tuple[str, ...] = ()
    relocated: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    repiped: tuple[str, ...] = ()
    """Still on their match, but no longer upstream of, downstream of or beside the same exchangers."""
    new_splits: Counter[str] = field(default_factory=Counter)
    moved_branches: Counter[str] = field(default_factory=Counter)
    """Closed in one place on a stream and opened in another."""


def repiped_on(baseline: Baseline, stream: str, upstream: Upstream) -> frozenset[str]:
    """Of the exchangers that stayed on a stream, those whose order has changed."""
    repiped: set[str] = set()
    for first, second in permutations(upstream, 2):
        is_before = first in upstream[second]
        if is_before != baseline.order.get((stream, first, second), is_before):
            repiped |= {first, second}
    return frozenset(repiped)


def split_sections(network: Network, stream: str, existing: Container[str]) -> list[SplitSection]:
    sources: dict[str, list[str]] = defaultdict(list)
    for pipe in network.pipes:
        if pipe.stream == stream:
            sources[pipe.target].append(pipe.source)
    outlets = Counter(source for each in sources.values() for source in each)
    sections: list[tuple[set[str], list[int]]] = []
    open_pipes = 0
    for node in TopologicalSorter(sources).static_order():
        open_pipes -= len(sources.get(node, ()))
        if open_pipes == 0:
            sections.append((set(), []))
        elif node in existing:
            sections[-1][0].add(node)
        sections[-1][1].append(max(outlets[node] - 1, 0))
        open_pipes += outlets[node]
    return [(frozenset(names), sum(forks)) for names, forks in sections if any(forks)]


def count_moved_branches(today: Sequence[SplitSection], now: Iterable[SplitSection]) -> int:
    """A branch stays in place if it runs beside or through an exchanger that it does today."""
    free, unplaced = [count for _, count in today], 0
    for names, count in now:
        for k, (before, _) in enumerate(today):
            kept = min(count, free[k]) if names & before else 0
            count, free[k] = count - kept, free[k] - kept
        unplaced += count
    return min(unplaced, sum(free))


def moved_branches(baseline: Baseline, network: Network, stream: str) -> int:
    today, now = (
        max(
            (split_sections(each, stream, baseline.home) for each in whole.by_period.values()),
            key=lambda sections: sum(count for _, count in sections),
        )
        for whole in (baseline.case.today, network)
    )
    return count_moved_branches(today, now)


def find_changes(baseline: Baseline, network: Network, rating: Rating) -> Changes:
    home = baseline.home
    matches = {e.name: e.match for e in network.exchangers}
    repiped: set[str] = set()
    for rated in rating.by_period.values():
        for stream, now in rated.traces.items():
            stayed = (n for n in now.upstream if n in rated.exchangers and matches[n] == home.get(n))
            repiped |= repiped_on(baseline, stream, {n: rating.traces[stream].upstream[n] for n in stayed})
    return Changes(
        new=tuple(name for name in matches if name not in home),
        relocated=tuple(name for name in home if matches.get(name, home[name]) != home[name]),
        removed=tuple(name for name in home if name not in matches),
        repiped=tuple(name for name in home if name in repiped),
        new_splits=network.branches() - baseline.branches,
        moved_branches=+Counter({s: moved_branches(baseline, network, s) for s in baseline.branches}),
    )


def list_acts(baseline: Baseline, network: Network, changes: Changes) -> Counter[Act]:
    return Counter(
        [
            *(act for e in network.exchangers for act in baseline.acts_of_unit(e.name, e.match, e.inserts)),
            *(Act("remove", name) for name in changes.removed),
            *(Act("repipe", name) for name in changes.repiped),
            *(Act("branch", stream=stream) for stream in changes.new_splits.elements()),
            *(Act("move_branch", stream=stream) for stream in changes.moved_branches.elements()),
        ]
    )
