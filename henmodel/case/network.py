"""A network: duties and pipework. Everything else about it is derived by rating."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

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

    def branches(self) -> Counter[str]:
        """How many branches each stream has beyond its one main path."""
        extra: Counter[str] = Counter()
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
