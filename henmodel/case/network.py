"""A network as it is operated: duties and branch flows. The hardware that this takes follows by rating."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from frozendict import frozendict

from henmodel.case.settings import Match

SUPPLY = "supply"
TARGET = "target"


@dataclass(frozen=True)
class Exchanger:
    """An exchanger in service. One that bears the name of an existing exchanger is that hardware."""

    name: str
    hot: str
    cold: str
    duty_kw: float
    inserts: bool = False
    """Its own shells are to get tube inserts."""

    @property
    def match(self) -> Match:
        return self.hot, self.cold


@dataclass(frozen=True)
class Pipe:
    """Carries `fraction` of a stream between two nodes: `supply`, `target`, exchangers or junctions."""

    stream: str
    source: str
    target: str
    fraction: float


@dataclass(frozen=True)
class Network:
    exchangers: tuple[Exchanger, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    periods: Mapping[str, "Network"] = frozendict()
    """The operation in each period, if the case has periods; an idle exchanger is at most a node there."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "periods", frozendict(self.periods))

    @classmethod
    def over(cls, periods: Mapping[str, "Network"]) -> "Network":
        """One network run in several ways. It shows every exchanger at its peak, and every pipe's mean."""
        if list(periods) == [""]:
            return periods[""]
        peaks: dict[str, Exchanger] = {}
        flows: dict[tuple[str, str, str], float] = defaultdict(float)
        running = Counter(s for network in periods.values() for s in {p.stream for p in network.pipes})
        for network in periods.values():
            for exchanger in network.exchangers:
                peaks[exchanger.name] = max(
                    peaks.get(exchanger.name, exchanger), exchanger, key=lambda e: e.duty_kw
                )
            for pipe in network.pipes:
                flows[pipe.stream, pipe.source, pipe.target] += pipe.fraction / running[pipe.stream]
        return cls(tuple(peaks.values()), tuple(Pipe(*ends, flow) for ends, flow in flows.items()), periods)

    @property
    def by_period(self) -> Mapping[str, "Network"]:
        """Without periods there is one, named ""."""
        return self.periods or {"": self}

    def in_period(self, name: str) -> "Network":
        return self.periods[name] if self.periods else self

    def branches(self) -> Counter[str]:
        """How many branches each stream has beyond its one main path, in the period that has most."""
        extra: Counter[str] = Counter()
        for network in self.periods.values():
            extra |= network.branches()
        if self.periods:
            return extra
        for (stream, _), outlets in Counter((p.stream, p.source) for p in self.pipes).items():
            extra[stream] += outlets - 1
        return +extra


def unused_prefix(prefix: str, names: Iterable[str]) -> str:
    """A prefix for numbered nodes that can't be mistaken for any of `names`."""
    taken = list(names)
    while any(name.startswith(prefix) for name in taken):
        prefix = "#" + prefix
    return prefix


def staged_pipes(stream: str, stages: Sequence[Sequence[Exchanger]]) -> tuple[Pipe, ...]:
    """Stages in series from the supply end; a stage's exchangers are parallel and mix isothermally."""
    junction = unused_prefix("#", (e.name for stage in stages for e in stage))
    pipes, node = [], SUPPLY
    for number, stage in enumerate(stages, 1):
        total_kw = sum(e.duty_kw for e in stage)
        pipes += [Pipe(stream, node, e.name, e.duty_kw / total_kw) for e in stage]
        node = stage[0].name
        if len(stage) > 1:
            node = f"{junction}{number}"
            pipes += [Pipe(stream, e.name, node, e.duty_kw / total_kw) for e in stage]
    return (*pipes, Pipe(stream, node, TARGET, 1.0))
