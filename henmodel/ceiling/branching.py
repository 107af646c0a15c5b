"""Case distinctions that every network meets, and that a relaxed solution evades."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from henmodel.ceiling.hardware import Placed, Slot
from henmodel.ceiling.heat import Shape, Transfer
from henmodel.ceiling.program import Bounds, Floats, Indices
from henmodel.ceiling.relaxation import Relaxation

FRACTION = 1e-4
LEAST_MISSHAPEN = 5e-3


@dataclass(frozen=True)
class Within:
    columns: Indices | int
    lower: float = 0.0
    upper: float = math.inf


@dataclass(frozen=True)
class Beside:
    """A match keeps to one side of a node on one of its streams."""

    transfer: Transfer
    side: int
    node: int
    before: bool

    @property
    def barred(self) -> Indices:
        positions, places = self.transfer.axes[self.side].positions, self.transfer.points.places[self.side]
        at = np.flatnonzero(positions == positions[self.node])
        return self.transfer.columns.compress(places > at[0] if self.before else places < at[-1])


Restriction = Within | Beside
Branch = tuple[Restriction, ...]


def restricted(bounds: Bounds, restrictions: Sequence[Restriction]) -> Bounds:
    lower, upper = bounds.lower.copy(), bounds.upper.copy()
    for each in restrictions:
        if isinstance(each, Beside):
            upper[each.barred] = 0.0
        else:
            lower[each.columns] = np.maximum(lower[each.columns], each.lower)
            upper[each.columns] = np.minimum(upper[each.columns], each.upper)
    return Bounds(lower, upper)


@dataclass(frozen=True)
class Distinction:
    kind: str
    subject: Hashable
    stake: float
    """How much the solution gains by evading it, roughly, in units that only its kind shares."""
    branches: Sequence[Branch]


def _whole(kind: str, column: int, value: float, stake: float) -> Distinction:
    below = math.floor(value)
    return Distinction(kind, column, stake, [(Within(column, upper=below),), (Within(column, below + 1),)])


def _taken_or_not(relaxation: Relaxation, placed: Placed, columns: Indices) -> list[Branch]:
    others = np.setdiff1d(relaxation.rivals[int(placed.columns[0, 0])], columns, assume_unique=True)
    return [(Within(columns, upper=0.0),), (Within(others, upper=0.0),)]


def _of_offer(
    relaxation: Relaxation, placed: Placed, values: Floats, bounds: Bounds
) -> Iterator[Distinction]:
    """An exchanger is there or not, and its area lies in one piece."""
    shares, offer, subject = values[placed.columns], placed.offer, int(placed.columns[0, 0])
    if (taken := shares.sum()) < FRACTION:
        return
    if taken < 1 - FRACTION:
        branches = _taken_or_not(relaxation, placed, placed.columns.ravel())
        yield Distinction("place", subject, taken * (1 - taken) * max(offer.capital.min(), 1.0), branches)
    used = np.flatnonzero(shares.sum(axis=1) > FRACTION**2)
    if len(used) < 2:
        return
    area_m2, (low_m2, high_m2) = (shares * offer.most_m2).sum() / taken, offer.most_m2.T
    along = np.clip((area_m2 - low_m2) / np.maximum(high_m2 - low_m2, 1e-12), 0, 1)
    costs = offer.capital[:, 0] + along * (offer.capital[:, 1] - offer.capital[:, 0])
    misses_m2 = np.maximum(np.maximum(low_m2 - area_m2, area_m2 - high_m2), 0.0)
    misses_m2[bounds.upper[placed.columns[:, 0]] == 0] = math.inf
    piece = int(np.lexsort((costs, misses_m2))[0])
    stake = taken * costs[piece] - (shares * offer.capital).sum()
    if misses_m2[piece] > FRACTION * area_m2:
        stake = abs(stake) + FRACTION * offer.capital.max()
    if stake > FRACTION * costs[piece]:
        first = int(np.clip(piece + (along[piece] > 0.5), used[0] + 1, used[-1]))
        yield Distinction(
            "area", subject, stake, _taken_or_not(relaxation, placed, placed.columns[first:].ravel())
        )


def _of_shape(slot: Slot, shape: Shape, values: Floats, bounds: Bounds) -> Iterator[Distinction]:
    """Once a lone exchanger has begun, its share of the stream can't rise; until it ends, that can't fall."""
    transfer, side, nodes = shape.transfer, shape.side, shape.nodes
    axis, heat_kw = transfer.axes[side], transfer.heat_kw(side, values)
    shares = heat_kw[nodes] / axis.weights()[nodes]
    if shares.max() < FRACTION:
        return
    steps = np.diff(shares, prepend=0.0) / shares.max()
    first, last = (
        np.searchsorted(axis.positions, axis.positions, end) - (end == "right") for end in ("left", "right")
    )
    until_kw = np.append(0.0, np.cumsum(heat_kw))
    before_kw, after_kw = until_kw[last], until_kw[-1] - until_kw[first + 1]
    # The steps that lie wholly past each node, and wholly short of it.
    past, short = np.searchsorted(nodes, first, "right") + 1, np.searchsorted(nodes, last)
    risen, fallen = (
        np.append(0.0, np.cumsum(np.maximum(sign * steps, 0) * (bounds.upper[columns] > 0)))
        for sign, columns in ((1, shape.rises), (-1, shape.falls))
    )
    late_kw = np.minimum(before_kw, (risen[-1] - risen[np.minimum(past, len(nodes))]) * after_kw)
    early_kw = np.minimum(after_kw, fallen[short] * before_kw)
    several: list[Branch] = [(Within(slot.count, 2),)] * bool(bounds.upper[slot.count] > 1)
    for stakes_kw, before in ((late_kw, False), (early_kw, True)):
        if stakes_kw[node := int(stakes_kw.argmax())] > LEAST_MISSHAPEN * until_kw[-1]:
            barred = shape.falls[: short[node]] if before else shape.rises[past[node] :]
            either = Beside(transfer, side, node, before), Within(barred, upper=0.0)
            branches = several + [(Within(slot.count, upper=1), each) for each in either]
            yield Distinction("shape", (transfer.duty, side, before), float(stakes_kw[node]), branches)


def _of_stream(
    relaxation: Relaxation,
    stream: str,
    slots: Sequence[tuple[Slot, Transfer]],
    values: Floats,
    bounds: Bounds,
) -> Iterator[Distinction]:
    """A stream with n extra branches has at most n + 1 exchangers that span any one position."""
    column, side = relaxation.new_branches[stream], slots[0][1].allowed.match.index(stream)
    gained = math.floor(values[column] + FRACTION)
    too_many = relaxation.baseline.branches[stream] + gained + 2
    if len(slots) < too_many:
        return
    heat_kw = np.array([transfer.heat_kw(side, values) for _, transfer in slots])
    before_kw = np.cumsum(heat_kw, axis=1) - heat_kw
    spanning_kw = np.minimum(before_kw, heat_kw.sum(axis=1, keepdims=True) - before_kw - heat_kw)
    ranks = np.argsort(-spanning_kw, axis=0, kind="stable")[:too_many]
    least_kw = np.take_along_axis(spanning_kw, ranks, axis=0)[-1]
    node = int(least_kw.argmax())
    if least_kw[node] < FRACTION * heat_kw.sum():
        return
    chosen = [slots[rank] for rank in sorted(ranks[:, node])]
    branches: list[Branch] = [(Within(column, gained + 1),)] * bool(bounds.upper[column] > gained)
    given: Branch = (Within(column, upper=gained),)
    for slot, _ in chosen:
        if bounds.upper[slot.count] > 1:
            branches.append((*given, Within(slot.count, 2)))
            given = (*given, Within(slot.count, upper=1))
    branches += [(*given, Beside(t, side, node, before)) for _, t in chosen for before in (True, False)]
    subject = stream, gained, *(transfer.duty for _, transfer in chosen)
    yield Distinction("overlap", subject, float(least_kw[node]), branches)


def find_distinctions(relaxation: Relaxation, values: Floats, bounds: Bounds) -> Iterator[Distinction]:
    single: dict[tuple[str, str], list[tuple[Slot, Transfer]]] = defaultdict(list)
    for slot in relaxation.slots:
        if (count := values[slot.count]) < FRACTION:
            continue
        if len(slot.placed) > 1 and FRACTION < count % 1 < 1 - FRACTION:
            cheapest = max(slot.placed[-1].offer.capital.min(), 1.0)
            yield _whole("count", slot.count, count, count % 1 * (1 - count % 1) * cheapest)
        for placed in slot.placed:
            yield from _of_offer(relaxation, placed, values, bounds)
        if count < 1 + FRACTION:
            for shape in slot.shapes:
                yield from _of_shape(slot, shape, values, bounds)
            for transfer in slot.transfers:
                for stream in filter(relaxation.new_branches.__contains__, slot.allowed.match):
                    single[transfer.period, stream].append((slot, transfer))
    for (_, stream), slots in single.items():
        yield from _of_stream(relaxation, stream, slots, values, bounds)
    for stream, column in relaxation.new_branches.items():
        if FRACTION < (part := values[column] % 1) < 1 - FRACTION:
            yield _whole(
                "branches", column, values[column], part * max(relaxation.baseline.split_cost(stream), 1.0)
            )
