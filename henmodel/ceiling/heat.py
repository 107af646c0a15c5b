"""Where each match passes its heat, and what each stream must give or take at each node."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from henmodel.case.case import Case
from henmodel.case.streams import Stream
from henmodel.ceiling.axes import Axis
from henmodel.ceiling.matches import Allowed, most_duty_kw
from henmodel.ceiling.points import Points, find_points
from henmodel.ceiling.program import Builder, Floats, Indices
from henmodel.network.rating import BALANCE_TOLERANCE


@dataclass(frozen=True)
class Transfer:
    """One match in one period. Its columns are shares of `most_kw`."""

    allowed: Allowed
    period: str
    axes: tuple[Axis, Axis]
    points: Points
    columns: Indices
    duty: int
    most_kw: float

    @property
    def areas_m2(self) -> Floats:
        return self.points.areas_m2_kw * self.most_kw

    def shared(self, side: int) -> Iterator[tuple[Indices, Indices, Floats]]:
        """The nodes on one side, the columns that give them heat, and how many kW."""
        shares, nodes = np.modf(self.points.places[side])
        nodes, between = nodes.astype(int), shares > 0
        yield nodes, self.columns, (1 - shares) * self.most_kw
        yield nodes[between] + 1, self.columns[between], shares[between] * self.most_kw

    def heat_kw(self, side: int, values: Floats) -> Floats:
        """By node."""
        count = len(self.axes[side])
        heat_kw = np.zeros(count)
        for nodes, columns, given_kw in self.shared(side):
            heat_kw += np.bincount(nodes, values[columns] * given_kw, count)
        return heat_kw


def add_transfer(
    builder: Builder, case: Case, allowed: Allowed, period: str, axes: Mapping[str, Axis], ratio: float
) -> Transfer | None:
    """`case` has that one period. None if no heat can pass."""
    hot, cold = (axes[side] for side in allowed.match)
    points = find_points(hot, cold, allowed.ends[period], allowed.least_k, ratio)
    if not len(points):
        return None
    nodes = [places.astype(np.int64) for places in points.places]
    at_nodes = (nodes[0] == points.places[0]) & (nodes[1] == points.places[1])
    families = np.unique(nodes[0] + nodes[1], return_inverse=True)[1]
    columns, duty = builder.shares(families, at_nodes), builder.column(1.0)
    transfer = Transfer(
        allowed, period, (hot, cold), points, columns, duty, most_duty_kw(case, allowed.match)
    )
    utility = next((side for side, name in enumerate(allowed.match) if name in case.utilities), None)
    if utility is None:
        rows = builder.rows(1, 0.0, 0.0)
        builder.add(rows, columns, 1.0)
        builder.add(rows, duty, -1.0)
    else:
        # Every exchanger takes its utility over the whole of its range.
        rows = builder.rows(len(transfer.axes[utility]), 0.0, 0.0)
        for at, givers, heat_kw in transfer.shared(utility):
            builder.add(rows[at], givers, heat_kw / transfer.most_kw)
        builder.add(rows, duty, -transfer.axes[utility].weights())
    return transfer


def _node_scales_kw(axis: Axis) -> Floats:
    weights_kw = axis.weights()
    return weights_kw.clip(min=0.1 * float(weights_kw.mean()))


def limit_density(builder: Builder, transfer: Transfer, side: int, count: int) -> None:
    """No exchanger carries more than the whole stream. `count` is the column of how many there are."""
    axis = transfer.axes[side]
    rows, scales_kw = builder.rows(len(axis), -math.inf, 0.0, lazy=True), _node_scales_kw(axis)
    for nodes, columns, heat_kw in transfer.shared(side):
        builder.add(rows[nodes], columns, heat_kw / scales_kw[nodes])
    builder.add(rows, count, -axis.weights() / scales_kw)


@dataclass(frozen=True)
class Shape:
    """How the share of a stream that a match carries changes on the way to each of some nodes."""

    transfer: Transfer
    side: int
    nodes: Indices
    rises: Indices
    falls: Indices


def add_shape(builder: Builder, transfer: Transfer, side: int, count: int, most: float) -> Shape:
    """An exchanger carries one share of a stream over one stretch, so that share rises just once."""
    axis = transfer.axes[side]
    weights_kw = axis.weights()
    is_wide = weights_kw >= _node_scales_kw(axis)
    nodes, ranks = np.flatnonzero(is_wide), np.cumsum(is_wide) - 1
    (rises, up), (falls, down) = (builder.excesses(len(nodes), most) for _ in range(2))
    for at, columns, heat_kw in transfer.shared(side):
        for step, sign in enumerate((1, -1)):
            given = is_wide[at] & (ranks[at] + step < len(nodes))
            shares = sign * heat_kw[given] / weights_kw[at[given]]
            builder.add(up[ranks[at[given]] + step], columns[given], shares)
            builder.add(down[ranks[at[given]] + step], columns[given], -shares)
    row = builder.row(upper=0.0, lazy=True)
    builder.add(row, rises, 1.0)
    builder.add(row, count, -1.0)
    return Shape(transfer, side, nodes, rises, falls)


def balance_stream(
    builder: Builder, stream: Stream, axis: Axis, transfers: Sequence[Transfer], may_mix: bool
) -> Indices:
    """Heat lies evenly along a stream, except that mixing moves it away from the supply.

    Returns the columns of the heat so moved past each node, as shares of the stream's.
    """
    most_kw = stream.duty_kw * (1 + BALANCE_TOLERANCE)
    even_kw, scales_kw = axis.weights(most_kw), _node_scales_kw(axis)
    rows = builder.rows(len(axis), even_kw / scales_kw, even_kw / scales_kw)
    for transfer in transfers:
        for nodes, columns, heat_kw in transfer.shared(int(stream.kind == "cold")):
            builder.add(rows[nodes], columns, heat_kw / scales_kw[nodes])
    spared_kw = even_kw - axis.weights(0.0 if stream.soft else stream.duty_kw * (1 - BALANCE_TOLERANCE))
    nodes = np.flatnonzero(spared_kw > 0)
    spared = builder.columns(np.ones(len(nodes)))
    builder.add(rows[nodes], spared, spared_kw[nodes] / scales_kw[nodes])
    if stream.soft:
        at_the_end = builder.rows(len(spared) - 1, 0.0, math.inf)
        builder.add(at_the_end, spared[1:], 1.0)
        builder.add(at_the_end, spared[:-1], -1.0)
    moved = builder.columns(np.ones((len(axis) - 1) * may_mix))
    if may_mix:
        builder.add(rows[:-1], moved, most_kw / scales_kw[:-1])
        builder.add(rows[1:], moved, -most_kw / scales_kw[1:])
    return moved
