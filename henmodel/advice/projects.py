"""A design's work as projects that can be built one at a time, each rated by simulating it.

Work on the same stream belongs together. Projects therefore share no pipework, and any choice of them is a
plant: the design's pipes and hardware on their streams, and today's on the others.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from henmodel.case.network import Network
from henmodel.network.assessment import Assessment, assess_as_run
from henmodel.network.baseline import Baseline
from henmodel.network.operation import as_last_run, operate
from henmodel.network.rating import rate
from henmodel.network.shells import Equipment
from henmodel.network.terms import AREA_TOLERANCE

PARTNERS_TRIED = 3
Streams = frozenset[str]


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


def is_operation(assessment: Assessment, name: str) -> bool:
    """Running an exchanger as it is, or at a lower load that costs nothing, is not work."""
    work, changes = assessment.work[name], assessment.changes
    is_moved = name in changes.relocated or name in changes.repiped
    return work.area_action in ("keep", "reduce") and not (
        work.capital or work.inserts or work.bypass or is_moved
    )


@dataclass(frozen=True)
class _Item:
    streams: Streams
    capital: float
    exchanger: str | None = None


def _items(baseline: Baseline, design: Assessment) -> Iterator[_Item]:
    def streams(*sides: str) -> Streams:
        return frozenset(side for side in sides if side in baseline.case.streams)

    for unit in design.network.exchangers:
        if not is_operation(design, unit.name):
            touched = streams(*unit.match, *baseline.home.get(unit.name, ()))
            yield _Item(touched, design.work[unit.name].capital, unit.name)
    for act, count in design.acts.items():
        if act.kind == "remove" and act.exchanger:
            yield _Item(streams(*baseline.home[act.exchanger]), baseline.price(act), act.exchanger)
        elif act.stream:
            yield _Item(streams(act.stream), count * baseline.price(act))
    yield from (_Item(streams(stream), capital) for stream, capital in design.pump_capital.items())


def _joined(sets: Iterable[Streams]) -> list[Streams]:
    groups: list[Streams] = []
    for each in sets:
        groups = [*(g for g in groups if not g & each), each.union(*(g for g in groups if g & each))]
    return groups


class _Builder:
    def __init__(self, baseline: Baseline, design: Assessment, changed: Streams) -> None:
        self.baseline, self.design, self.changed = baseline, design, changed
        self.outcome = cache(self._outcome)

    def _in_period(self, period: str, built: Streams, equipment: dict[str, Equipment]) -> Network:
        """Fills in `equipment` for the exchangers that it takes from the design."""
        baseline, design = self.baseline, self.design
        case, units = baseline.case.in_period(period), []
        after = design.network.in_period(period)
        for network, rating in ((after, design.rating), (case.today, baseline.rating)):
            for unit in network.exchangers:
                if bool(built.intersection(unit.match)) == (network is after):
                    if network is after:
                        equipment[unit.name] = self._hardware(unit.name)
                    hardware = equipment.get(unit.name) or Equipment(baseline.existing[unit.name].shells)
                    running = as_last_run(baseline, rating, period, unit, hardware, case)
                    units.append(
                        replace(running, min_approach_k=baseline.min_approach_k(unit.name, unit.match))
                    )
        pipes = [p for p in after.pipes if p.stream in built] + [
            p for p in case.today.pipes if p.stream not in built
        ]
        return operate(case, units, pipes)

    def _hardware(self, name: str) -> Equipment:
        """What is only throttled can be opened up again."""
        is_whole = is_operation(self.design, name)
        return (
            Equipment(self.baseline.existing[name].shells) if is_whole else self.design.work[name].equipment
        )

    def _outcome(self, built: Streams) -> tuple[float, bool]:
        """The saving with the work on these streams done, and whether the plant then runs as it must."""
        case = self.baseline.case
        if built == self.changed or not built:
            return self.design.figures.utility_saving if built else 0.0, True
        equipment: dict[str, Equipment] = {}
        network = Network.over({p.name: self._in_period(p.name, built, equipment) for p in case.operating})
        if (rating := rate(case, network)).faults:
            return math.nan, False
        run = assess_as_run(self.baseline, network, rating, equipment)
        has_area = all(
            w.needed_m2 <= w.installed_after_m2 * (1 + 2 * AREA_TOLERANCE) for w in run.work.values()
        )
        capacities = (limit for limit in self.baseline.linear_limits if not limit.per_capital)
        return run.figures.utility_saving, has_area and all(run.cost(c) <= c.tolerated for c in capacities)

    def stands_alone(self, built: Streams) -> bool:
        saving, runs = self.outcome(built)
        return runs and saving > 0

    def partners(self, group: Streams, others: Sequence[Streams]) -> list[Streams]:
        """The groups that heat can reach from this one, nearest first."""
        exchangers = (*self.design.network.exchangers, *self.baseline.case.today.exchangers)
        links = [
            frozenset(e.match) for e in exchangers if all(s in self.baseline.case.streams for s in e.match)
        ]
        found: list[Streams] = []
        while (wider := group.union(*(link for link in links if link & group))) != group:
            found += [other for other in others if other & wider and other not in found]
            group = wider
        return found

    def independent(self, groups: list[Streams]) -> list[Streams]:
        """A group that doesn't run or save by itself joins a neighbour, if possible one that mends that."""
        done: list[Streams] = []
        while groups:
            group = groups.pop()
            partners = [] if self.stands_alone(group) else self.partners(group, [*groups, *done])
            if not partners:
                done.append(group)
                continue
            partner = next(
                (p for p in partners[:PARTNERS_TRIED] if self.stands_alone(group | p)), partners[0]
            )
            (groups if partner in groups else done).remove(partner)
            groups.append(group | partner)
        return done


def find_projects(baseline: Baseline, design: Assessment) -> tuple[Project, ...]:
    """Shortest payback first, which is the order for a plant that can afford only some."""
    items = list(_items(baseline, design))
    changed = frozenset[str]().union(*(item.streams for item in items))
    builder = _Builder(baseline, design, changed)

    def capital(group: Streams) -> float:
        return sum(item.capital for item in items if item.streams <= group)

    def payback_years(group: Streams) -> float:
        saving = builder.outcome(group)[0]
        return capital(group) / saving if saving > 0 else math.nan

    groups = builder.independent(_joined(item.streams for item in items))
    groups.sort(key=lambda g: (math.inf if math.isnan(years := payback_years(g)) else years, sorted(g)))
    return tuple(
        Project(
            f"Project {number}",
            tuple(item.exchanger for item in items if item.exchanger and item.streams <= group),
            tuple(stream for stream in baseline.case.streams if stream in group),
            capital(group),
            builder.outcome(group)[0],
            design.figures.utility_saving - builder.outcome(changed - group)[0],
            payback_years(group),
            builder.outcome(group.union(*groups[:number]))[0],
        )
        for number, group in enumerate(groups, 1)
    )
