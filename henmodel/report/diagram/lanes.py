"""Top-to-bottom order within one stream: its main path on lane 0, and each branch on a lane below."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from henmodel.report.diagram.columns import Place
from henmodel.report.diagram.pipework import Node, Run


@dataclass(frozen=True)
class Lanes:
    of_node: dict[Node, int]
    of_run: dict[Run, int]
    """A short crossover has no lane: it goes straight from one to another."""

    @property
    def count(self) -> int:
        return 1 + max(self.of_run.values())


def _branches(runs: Sequence[Run], places: Mapping[Node, Place]) -> list[list[Run]]:
    """The main path, then paths that leave and rejoin earlier ones; the largest flow goes straight on."""
    unused: dict[Node, list[Run]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: -run.fraction):
        unused[run.left].append(run)
    starts = sorted(unused, key=places.__getitem__)
    visited: set[Node] = set()
    branches = []
    for start in starts:
        while unused[start]:
            branch = [unused[start].pop(0)]
            while (node := branch[-1].right) not in visited and unused[node]:
                visited.add(node)
                branch.append(unused[node].pop(0))
            branches.append(branch)
    return branches


def assign_lanes(runs: Sequence[Run], places: Mapping[Node, Place]) -> Lanes:
    """Short branches go first and so lie inside long ones, which keeps nested branches from crossing."""

    def span(branch: list[Run]) -> tuple[Place, Place]:
        return places[branch[0].left], places[branch[-1].right]

    def length(branch: list[Run]) -> tuple[int, int]:
        start, end = span(branch)
        return end.column - start.column, end.step - start.step

    waiting = _branches(runs, places)
    main = waiting[0]
    lanes = Lanes(dict.fromkeys((main[0].left, main[-1].right), 0), {})
    held: list[tuple[Place, Place, int]] = []
    while waiting:
        attached = (b for b in waiting if b[0].left in lanes.of_node and b[-1].right in lanes.of_node)
        branch = min(attached, key=length)
        waiting.remove(branch)
        start, end = span(branch)
        changes_lane = lanes.of_node[branch[0].left] != lanes.of_node[branch[-1].right]
        if len(branch) == 1 and changes_lane and start.column == end.column:
            continue
        lane = 1 + max((lane for a, b, lane in held if a < end and start < b), default=-1)
        held.append((start, end, lane))
        lanes.of_run.update(dict.fromkeys(branch, lane))
        lanes.of_node.update(dict.fromkeys((run.right for run in branch[:-1]), lane))
    return lanes
