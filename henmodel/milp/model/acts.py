"""The model's count of each act, and the counted limits. Their prices and bounds come from `network/`."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from pyomo.core import quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.hardware import weighted_points
from henmodel.milp.model.parts import Model, Term, add_block, require
from henmodel.network.acts import Act
from henmodel.network.limits import CountLimit

ActCounts = Mapping[Act, list[Term]]
"""The terms that add up to how often each act is done within the model."""


def act_matters(layout: ModelLayout, act: Act) -> bool:
    return bool(layout.baseline.price(act) or layout.baseline.limits_on(act))


def _counts(model: Model, layout: ModelLayout) -> Iterator[tuple[Act, Term]]:
    baseline, hardware = layout.baseline, model.hardware
    for slot in layout.slots:
        for name in slot.pieces:
            yield from (
                (act, hardware.serves[slot.number, name]) for act in baseline.acts_of_unit(name, slot.match)
            )
        points = weighted_points(model, slot)
        yield from ((Act("inserts", name, slot.match), w) for w, name, piece, _ in points if piece.inserts)
    yield from ((Act("remove", name), removed) for name, removed in hardware.removed.items())
    yield from ((Act("branch", stream=name), gained) for name, gained in model.splits.gained.items())
    if (order := model.component("order")) is not None:
        yield from ((Act("repipe", name), repiped) for name, repiped in order.repiped.items())


def count_acts(model: Model, layout: ModelLayout) -> ActCounts:
    counts = defaultdict(list)
    for act, term in _counts(model, layout):
        counts[act].append(term)
    return counts


def _bounds(limit: CountLimit, terms: list[Term]) -> Iterator[Term]:
    count = quicksum(terms)
    if math.isfinite(limit.most):
        yield count <= limit.most
    if limit.least:
        yield count >= limit.least


def add_count_limits(model: Model, layout: ModelLayout, acts: ActCounts) -> None:
    baseline = layout.baseline
    counted: dict[CountLimit, list[Term]] = {limit: [] for limit in baseline.count_limits}
    for act, terms in (*acts.items(), *((act, [n]) for act, n in layout.scope.outside_acts.items())):
        for limit in baseline.limits_on(act):
            counted.setdefault(limit, []).extend(terms)

    def can_bind(limit: CountLimit) -> bool:
        """A match can't have more exchangers than it has slots."""
        slots = layout.slots_on.get(limit.match) if limit.match else None
        return slots is None or limit.least > 0 or len(slots) > limit.most

    require(
        add_block(model, "limits"),
        "count_limit",
        "The acts that a limit counts are within its bounds.",
        (row for limit, terms in counted.items() if can_bind(limit) for row in _bounds(limit, terms)),
    )
