"""A design's work as items, and which of them can't be built apart."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from henmodel.advice.editor import Editor
from henmodel.case.network import Network
from henmodel.network.acts import Act
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.changes import moved_branches, repiped_on

# So few items in one corner of a plant are one job for a contractor, whether or not they could be parted.
MOST_ITEMS_KEPT_TOGETHER = 12


@dataclass(frozen=True)
class Item:
    """The work on one exchanger, or on one stream's branches or pump."""

    streams: frozenset[str]
    capital: float
    exchanger: str | None = None
    rebuilds: frozenset[str] = frozenset()
    """The streams whose present pipework it changes, as distinct from adding to it."""
    goes_with: frozenset[str] = frozenset()
    """Exchangers whose work it is part of."""
    only_reduces: bool = False
    """It takes area out of use that other work has made spare, and so it can wait for that work."""


Group = frozenset[Item]


def is_operation(assessment: Assessment, name: str) -> bool:
    """Running an exchanger as it is, or at a lower load that costs nothing, is not work."""
    work, changes = assessment.work[name], assessment.changes
    is_moved = name in changes.relocated or name in changes.repiped
    return work.area_action in ("keep", "reduce") and not (
        work.capital or work.inserts or work.bypass or is_moved
    )


def _reordered_streams(baseline: Baseline, design: Assessment, name: str) -> Iterator[str]:
    for stream in design.rating.traces.keys() & baseline.home[name]:
        upstream = design.rating.traces[stream].upstream
        stayed = {
            n: upstream[n] for n in upstream if n in baseline.home and n not in design.changes.relocated
        }
        if name in repiped_on(baseline, stream, stayed):
            yield stream


def _without_new_exchangers(baseline: Baseline, design: Assessment) -> Network:
    editors = {
        p: Editor(each, baseline.case.today.in_period(p)) for p, each in design.network.by_period.items()
    }
    for editor in editors.values():
        for name in design.changes.new:
            editor.delete(name)
    return Network.over({period: editor.network() for period, editor in editors.items()})


def _exchanger_items(baseline: Baseline, design: Assessment) -> Iterator[Item]:
    changes, matches = design.changes, {e.name: e.match for e in design.network.exchangers}
    for name in {**baseline.home, **matches}:
        streams = frozenset(
            baseline.case.streams.keys() & {*matches.get(name, ()), *baseline.home.get(name, ())}
        )
        if name in changes.removed:
            yield Item(streams, baseline.price(Act("remove", name)), name, streams)
        elif name in changes.relocated:
            yield Item(streams, design.work[name].capital, name, streams)
        elif not is_operation(design, name):
            reordered = _reordered_streams(baseline, design, name) if name in changes.repiped else ()
            work = design.work[name]
            reduces = work.area_action == "reduce" and not (work.inserts or name in changes.repiped)
            yield Item(streams, work.capital, name, frozenset(reordered), only_reduces=reduces)


def list_items(baseline: Baseline, design: Assessment) -> list[Item]:
    """Branches that only new exchangers need are part of those, in equal shares."""
    units = {item.exchanger: item for item in _exchanger_items(baseline, design)}
    bare, on_streams = _without_new_exchangers(baseline, design), []
    for stream, traced in design.rating.traces.items():
        here, flows = frozenset({stream}), traced.flows
        branches = [count * baseline.price(act) for act, count in design.acts.items() if act.stream == stream]
        on_branches = frozenset(name for name in design.changes.new if flows.get(name, 1.0) < 1 - 1e-6)
        is_rebuilt = bare.branches()[stream] != baseline.branches[stream] or moved_branches(
            baseline, bare, stream
        )
        if branches and (is_rebuilt or not on_branches):
            on_streams.append(Item(here, sum(branches), None, here, on_branches))
        elif branches:
            for name in on_branches:
                units[name] = replace(
                    units[name], capital=units[name].capital + sum(branches) / len(on_branches)
                )
        if stream in design.pump_capital:
            on_streams.append(
                Item(here, design.pump_capital[stream], goes_with=frozenset(flows.keys() & units))
            )
    return [*units.values(), *on_streams]


def streams_of(items: Iterable[Item]) -> frozenset[str]:
    return frozenset(stream for item in items for stream in item.streams)


def islands(baseline: Baseline, design: Assessment) -> list[frozenset[str]]:
    """Streams that exchange heat with one another, today or in the design, but with no others."""
    found = [frozenset({name}) for name in baseline.case.streams]
    for match in {*baseline.home.values(), *(e.match for e in design.network.exchangers)}:
        touched = [each for each in found if each.intersection(match)]
        found = [*(each for each in found if each not in touched), frozenset[str]().union(*touched)]
    return sorted(found, key=sorted)


def _joined(items: Iterable[Item], ties: Callable[[Item], set[object]]) -> list[Group]:
    groups: list[tuple[set[object], Group]] = []
    for item in items:
        own = ties(item)
        tied = [each for each in groups if each[0] & own]
        joined = own.union(*(each for each, _ in tied)), frozenset({item}).union(*(each for _, each in tied))
        groups = [*(each for each in groups if each not in tied), joined]
    return [group for _, group in groups]


def _pipework_ties(item: Item) -> set[object]:
    return {*(("stream", s) for s in item.rebuilds), *filter(None, (item.exchanger, *item.goes_with))}


def group_items(items: list[Item]) -> list[Group]:
    """The work in each corner of the plant. If that is all or much, the items that share some pipework."""
    corners = _joined(items, lambda item: set(item.streams))
    return [
        part
        for group in corners
        for part in (
            _joined(filter(group.__contains__, items), _pipework_ties)
            if len(group) > MOST_ITEMS_KEPT_TOGETHER or len(corners) == 1
            else [group]
        )
    ]
