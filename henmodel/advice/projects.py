"""A design's work as projects that can be built one at a time, each rated by simulating it."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache

from henmodel.advice.items import Group, group_items, is_operation, list_items
from henmodel.advice.partial import Outcome, build_only
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline

__all__ = ["Project", "find_projects", "is_operation"]

PARTNERS_TRIED = 4


@dataclass(frozen=True)
class Project:
    """Savings are of utilities, in $ a year. One that could not be rated is NaN."""

    name: str
    exchangers: tuple[str, ...]
    """Those that get any work."""
    streams: tuple[str, ...]
    capital: float
    saving_alone: float
    saving_last: float
    """What it adds once all the others are built."""
    payback_years: float
    """If built alone."""
    cumulative_saving: float
    """Of this project and those before it."""


def _nearest(
    streams: frozenset[str], groups: Sequence[Group], links: Collection[frozenset[str]]
) -> list[Group]:
    """The groups that heat can reach from some streams: the nearest first, and of those the smallest."""
    found: list[Group] = []
    while True:
        reached = (g for g in groups if g not in found and any(item.streams & streams for item in g))
        found += sorted(reached, key=len)
        if (wider := streams.union(*(link for link in links if link & streams))) == streams:
            return found
        streams = wider


def _independent(
    groups: list[Group], outcome: Callable[[Group], Outcome], links: Collection[frozenset[str]]
) -> list[Group]:
    """A group that doesn't run or save by itself joins a neighbour, if possible one that mends that."""

    def shortcoming(group: Group) -> tuple[int, bool]:
        return len(outcome(group).failing), not outcome(group).saving > 0

    done: list[Group] = []
    while groups:
        group = groups.pop(groups.index(min(groups, key=len)))
        around = outcome(group).failing or frozenset(stream for item in group for stream in item.streams)
        partners = _nearest(around, [*groups, *done], links) if any(shortcoming(group)) else []
        if not partners:
            done.append(group)
            continue
        partner = min(partners[:PARTNERS_TRIED], key=lambda other: shortcoming(group | other))
        (groups if partner in groups else done).remove(partner)
        groups.append(group | partner)
    return done


def find_projects(baseline: Baseline, design: Assessment) -> tuple[Project, ...]:
    """Shortest payback first, which is the order for a plant that can afford only some."""
    items, streams = list(list_items(baseline, design)), baseline.case.streams
    every = frozenset(items)
    matches = {*baseline.home.values(), *(e.match for e in design.network.exchangers)}

    @cache
    def outcome(built: Group) -> Outcome:
        return build_only(baseline, design, built, every - built)

    def capital(group: Group) -> float:
        return math.fsum(item.capital for item in group)

    def payback_years(group: Group) -> float:
        return capital(group) / saving if (saving := outcome(group).saving) > 0 else math.nan

    groups = _independent(group_items(items), outcome, [frozenset(streams.keys() & m) for m in matches])
    groups.sort(key=lambda group: math.inf if math.isnan(years := payback_years(group)) else years)
    return tuple(
        Project(
            f"Project {number}",
            tuple(item.exchanger for item in items if item.exchanger and item in group),
            tuple(name for name in streams if any(name in item.streams for item in group)),
            capital(group),
            outcome(group).saving,
            design.figures.utility_saving - outcome(every - group).saving,
            payback_years(group),
            outcome(group.union(*groups[:number])).saving,
        )
        for number, group in enumerate(groups, 1)
    )
