"""A stream's pipes as a graph in which every junction either splits or mixes."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from henmodel.case.network import SUPPLY, TARGET, Pipe

Role = Literal["end", "exchanger", "split", "mix"]


class Node(NamedTuple):
    stream: str
    name: str
    role: Role

    @property
    def is_junction(self) -> bool:
        return self.role in ("split", "mix")


@dataclass(frozen=True, eq=False)
class Run:
    """One pipe as drawn. Hot streams flow to the right, cold ones to the left."""

    left: Node
    right: Node
    fraction: float


def _parts(stream: str, name: str, inlets: int, outlets: int, exchangers: Collection[str]) -> list[Node]:
    """What one node of the pipe table is drawn as, upstream first; nothing for a plain joint."""
    wanted: dict[Role, bool] = {
        "mix": inlets > 1,
        "end": name in (SUPPLY, TARGET),
        "exchanger": name in exchangers,
        "split": outlets > 1,
    }
    return [Node(stream, name, role) for role, is_wanted in wanted.items() if is_wanted]


def stream_runs(stream: str, is_hot: bool, pipes: Iterable[Pipe], exchangers: Collection[str]) -> list[Run]:
    """`exchangers` are those on this stream; any other node is a junction."""
    inlets: dict[str, list[Pipe]] = defaultdict(list)
    outlets: dict[str, list[Pipe]] = defaultdict(list)
    pipes = list(pipes) or [Pipe(stream, SUPPLY, TARGET, 1.0)]
    for pipe in pipes:
        inlets[pipe.target].append(pipe)
        outlets[pipe.source].append(pipe)
    parts = {
        name: _parts(stream, name, len(inlets[name]), len(outlets[name]), exchangers)
        for name in [*outlets, TARGET]
    }
    flows = []
    for name, nodes in parts.items():
        through = sum(pipe.fraction for pipe in inlets[name] or outlets[name])
        flows += [(nodes[k], nodes[k + 1], through) for k in range(len(nodes) - 1)]
        for pipe in outlets[name] if nodes else ():
            reached = pipe.target
            while not parts[reached]:
                reached = outlets[reached][0].target
            flows.append((nodes[-1], parts[reached][0], pipe.fraction))
    return [Run(a, b, share) if is_hot else Run(b, a, share) for a, b, share in flows]
