"""Which exchangers serve each match, and the area that its heat needs of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from henmodel.ceiling.heat import Shape, Transfer, add_shape, limit_density
from henmodel.ceiling.matches import Allowed, duty_limits
from henmodel.ceiling.offers import Offer, find_offer, lumped
from henmodel.ceiling.points import LEAST_RATED_K
from henmodel.ceiling.program import Builder, Floats, Indices
from henmodel.network.baseline import Baseline
from henmodel.network.rating import BALANCE_TOLERANCE


@dataclass(frozen=True)
class Placed:
    """An offer's columns, shaped like its arrays. One that is taken mixes the two ends of one piece."""

    offer: Offer
    columns: Indices
    stands_for: float = 1
    """The most exchangers that it may be."""


@dataclass(frozen=True)
class Slot:
    """All the exchangers on one match."""

    allowed: Allowed
    transfers: Sequence[Transfer]
    placed: Sequence[Placed]
    count: int
    """The column of how many there are."""
    shapes: list[Shape] = field(default_factory=list)


def _place(builder: Builder, offer: Offer, first: bool, stands_for: float = 1) -> Placed:
    columns = builder.shares(np.zeros(offer.capital.size, np.int64), first)
    return Placed(offer, columns.reshape(offer.capital.shape), stands_for)


def _offers(builder: Builder, baseline: Baseline, allowed: Allowed, need_m2: float) -> Iterator[Placed]:
    """New exchangers come last: the largest, and then the other or all the others."""
    case, match = baseline.case, allowed.match
    for name in allowed.existing:
        for inserts in (False, True)[: 1 + case.may_take_inserts(name)]:
            if offer := find_offer(baseline, name, match, inserts, need_m2):
                yield _place(builder, offer, baseline.home[name] == match)
    staying = sum(
        not (case.may_relocate(name) or case.may_remove(name))
        for name in allowed.existing
        if baseline.home[name] == match
    )
    most_new = min(allowed.most_new, allowed.most - staying)
    if most_new < 1 or (offer := find_offer(baseline, None, match, False, need_m2)) is None:
        return
    yield (largest := _place(builder, offer, True))
    if most_new > 1:
        yield (
            rest := _place(builder, offer if most_new == 2 else lumped(offer, need_m2), True, most_new - 1)
        )
        row = builder.row(upper=0.0)
        builder.add(row, rest.columns, 1.0)
        builder.add(row, largest.columns, -1.0)
        if math.isfinite(most_new):
            row, scale_m2 = builder.row(upper=0.0, lazy=True), math.sqrt(need_m2)
            builder.add(row, rest.columns, rest.offer.most_m2 / scale_m2)
            builder.add(row, largest.columns, -rest.stands_for * offer.most_m2 / scale_m2)


def _limit_area(builder: Builder, slot: Slot) -> None:
    """Hardware is large enough for every period, and no larger than all of them together can account for."""
    scale_m2 = max(float(np.median(transfer.areas_m2)) for transfer in slot.transfers) / 10
    for transfer in slot.transfers:
        row = builder.row(upper=0.0)
        builder.add(row, transfer.columns, transfer.points.least_share * transfer.areas_m2 / scale_m2)
        for each in slot.placed:
            builder.add(row, each.columns, -each.offer.most_m2 / scale_m2)
    if slot.allowed.least_k >= LEAST_RATED_K and slot.allowed.existing:
        row = builder.row(lower=0.0, lazy=True)
        for transfer in slot.transfers:
            builder.add(row, transfer.columns, transfer.areas_m2 / scale_m2)
        for each in slot.placed:
            builder.add(row, each.columns, -each.offer.least_m2 / scale_m2)


def _limit_duty(builder: Builder, baseline: Baseline, slot: Slot) -> None:
    for transfer in slot.transfers:
        areas_m2, duties_kw = duty_limits(baseline.case.in_period(transfer.period), slot.allowed)
        row = builder.row(upper=0.0, lazy=True)
        builder.add(row, transfer.duty, 1.0)
        for each in slot.placed:
            largest_m2: Floats = each.offer.most_m2[:, 1:] / transfer.points.least_share
            shares = duties_kw[np.searchsorted(areas_m2, largest_m2, "right")] / transfer.most_kw
            exact = each.stands_for == 1 and slot.allowed.least_k >= LEAST_RATED_K
            builder.add(row, each.columns, -shares if exact else -1.0)
    if least_kw := baseline.stated_min_duty_kw(slot.allowed.match) * (1 - BALANCE_TOLERANCE):
        row = builder.row(lower=0.0)
        builder.add(row, slot.count, -1.0)
        for transfer in slot.transfers:
            builder.add(row, transfer.duty, transfer.most_kw / least_kw)


def add_slot(
    builder: Builder, baseline: Baseline, allowed: Allowed, transfers: Sequence[Transfer], shaped: bool
) -> Slot:
    need_m2 = max(float(transfer.areas_m2.max()) for transfer in transfers)
    placed = list(_offers(builder, baseline, allowed, need_m2))
    slot = Slot(allowed, transfers, placed, builder.column(min(allowed.most, len(placed))))
    row = builder.row(0.0, 0.0)
    builder.add(row, slot.count, -1.0)
    for each in placed:
        builder.add(row, each.columns, 1.0)
    _limit_area(builder, slot)
    _limit_duty(builder, baseline, slot)
    most = min(allowed.most, sum(each.stands_for for each in placed))
    if math.isfinite(most):
        carriers = slot.count
        if any(each.stands_for > 1 for each in placed):
            carriers, row = builder.column(most), builder.row(upper=0.0)
            builder.add(row, carriers, 1.0)
            for each in placed:
                builder.add(row, each.columns, -each.stands_for)
        for transfer in transfers:
            for side, name in enumerate(allowed.match):
                if name in baseline.case.streams:
                    limit_density(builder, transfer, side, carriers)
                    if shaped:
                        slot.shapes.append(add_shape(builder, transfer, side, carriers, most))
    return slot
