"""Left-to-right order: a column for each exchanger, with junctions in the gaps between columns."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from henmodel.report.diagram.pipework import Node, Run

START_COLUMN, HEATER_COLUMN = 0, 1
Neighbours = Mapping[Node, list[Node]]


class Place(NamedTuple):
    column: int
    step: int = 0
    """0 in the column itself; 1, 2, ... for the junctions to its right."""


def _partners(nodes: Sequence[Node]) -> dict[Node, Node]:
    """For each end of an exchanger between two process streams, its other end."""
    ends = defaultdict(list)
    for node in nodes:
        if node.role == "exchanger":
            ends[node.name].append(node)
    return {a: b for pair in ends.values() if len(pair) == 2 for a, b in (pair, pair[::-1])}


def _in_order(lefts: Neighbours, level_c: Mapping[str, float]) -> Iterator[tuple[Node, ...]]:
    """Nodes from left to right, hottest first, with both ends of an exchanger together if they can be."""
    partners = _partners(list(lefts))
    sorter = TopologicalSorter(lefts)
    sorter.prepare()
    ready: list[Node] = []
    done: set[Node] = set()

    def on_a_loop(node: Node) -> Node:
        """Exchangers that come in opposite orders on their streams wait for each other."""
        seen = set()
        while node not in seen:
            seen.add(node)
            node = partners[node]
            while node not in ready:
                node = next(left for left in lefts[node] if left not in done)
        return node

    while sorter.is_active():
        ready += sorter.get_ready()
        ready.sort(key=lambda node: (node in partners, -level_c.get(node.name, 0.0), node))
        ends = ({node, partners.get(node, node)} - done for node in ready)
        group = next((tuple(both) for both in ends if both.issubset(ready)), None) or (on_a_loop(ready[0]),)
        yield group
        ready[:] = [node for node in ready if node not in group]
        done.update(group)
        sorter.done(*group)


def _leftmost_columns(
    lefts: Neighbours, rows: Mapping[str, int], level_c: Mapping[str, float]
) -> dict[Node, int]:
    """Ordered from the left. An exchanger has its column to itself on the rows that it spans."""
    partners = _partners(list(lefts))
    taken: set[tuple[int, int]] = set()
    columns: dict[Node, int] = {}
    for group in _in_order(lefts, level_c):
        node = group[0]
        column = max((columns[left] for end in group for left in lefts[end]), default=START_COLUMN)
        if node.role == "exchanger":
            reached = [rows[end.stream] for end in group] + [0] * (node in partners)
            crossed = range(min(reached), max(reached) + 1)
            is_final_heater = node not in partners and rows[node.stream] > 0 and lefts[node][0].role == "end"
            column = HEATER_COLUMN if is_final_heater else max(column, HEATER_COLUMN) + 1
            while any((column, row) in taken for row in crossed):
                column += 1
            taken.update((column, row) for row in crossed)
        columns.update(dict.fromkeys(group, column))
    return columns


def _align_right(columns: dict[Node, int], lefts: Neighbours, rows: Mapping[str, int]) -> None:
    """The streams end in one column, and their final coolers stand in the one before it."""
    partners = _partners(list(lefts))
    ends = [node for node in columns if node.role == "end" and lefts[node]]
    last = (lefts[end][0] for end in ends if rows[end.stream] < 0)
    coolers = {node for node in last if node.role == "exchanger" and node not in partners}
    column = 1 + max(column for node, column in columns.items() if node not in coolers and node not in ends)
    columns.update(dict.fromkeys(coolers, column) | dict.fromkeys(ends, column + 1))


def assign_columns(
    runs: Sequence[Run], rows: Mapping[str, int], level_c: Mapping[str, float]
) -> dict[Node, Place]:
    """`rows` numbers the streams downwards, with the channel between hot and cold streams at row 0."""
    lefts: dict[Node, list[Node]] = {node: [] for run in runs for node in (run.left, run.right)}
    rights = defaultdict(list)
    for run in runs:
        lefts[run.right].append(run.left)
        rights[run.left].append(run.right)
    columns = _leftmost_columns(lefts, rows, level_c)
    _align_right(columns, lefts, rows)
    for node in reversed(columns):  # a fork moves up to its branches, which keeps them short
        if len(rights[node]) > 1:
            columns[node] = min(columns[right] - (not right.is_junction) for right in rights[node])
    places: dict[Node, Place] = {}
    for node, column in columns.items():
        steps = (places[left].step for left in lefts[node] if columns[left] == column)
        places[node] = Place(column, 1 + max(steps, default=0) if node.is_junction else 0)
    return places
