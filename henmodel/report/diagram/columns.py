"""Left-to-right order: a column for each exchanger, with junctions in the gaps between columns."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from henmodel.report.diagram.pipework import Node, Run

START_COLUMN, HEATER_COLUMN = 0, 1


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


def _in_order(lefts: Mapping[Node, list[Node]], level_c: Mapping[str, float]) -> Iterator[tuple[Node, ...]]:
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
        free = next((node for node in ready if partners.get(node, node) in ready), None)
        group = (on_a_loop(ready[0]),) if free is None else tuple({free, partners.get(free, free)})
        yield group
        ready[:] = [node for node in ready if node not in group]
        done.update(group)
        sorter.done(*group)


def assign_columns(
    runs: Sequence[Run], rows: Mapping[str, int], level_c: Mapping[str, float]
) -> dict[Node, Place]:
    """`rows` numbers the streams downwards, with the channel between hot and cold streams at row 0."""
    lefts: dict[Node, list[Node]] = {node: [] for run in runs for node in (run.left, run.right)}
    for run in runs:
        lefts[run.right].append(run.left)
    partners = _partners(list(lefts))
    taken: set[tuple[int, int]] = set()
    places: dict[Node, Place] = {}
    right_ends = []
    for group in _in_order(lefts, level_c):
        node = group[0]
        after = max((places[left] for end in group for left in lefts[end]), default=None)
        if after is None:
            places[node] = Place(START_COLUMN)
        elif node.role == "end":
            right_ends.append(node)
        elif node.role != "exchanger":
            places[node] = Place(after.column, after.step + 1)
        else:
            reached = [rows[end.stream] for end in group] + [0] * (node in partners)
            crossed = range(min(reached), max(reached) + 1)
            is_final_heater = node not in partners and rows[node.stream] > 0 and after == Place(START_COLUMN)
            column = HEATER_COLUMN if is_final_heater else max(after.column, HEATER_COLUMN) + 1
            while any((column, row) in taken for row in crossed):
                column += 1
            taken.update((column, row) for row in crossed)
            places.update(dict.fromkeys(group, Place(column)))

    last = [lefts[end][0] for end in right_ends if rows[end.stream] < 0]
    final_coolers = {node for node in last if node.role == "exchanger" and node not in partners}
    cooler_column = 1 + max(place.column for node, place in places.items() if node not in final_coolers)
    places.update(dict.fromkeys(final_coolers, Place(cooler_column)))
    places.update(dict.fromkeys(right_ends, Place(cooler_column + 1)))
    return places
