"""Limits on how many exchangers and branches there are, and where."""

import math
from collections.abc import Iterator

from pyomo.core import quicksum

from henmodel.case.settings import Match
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import NEW
from henmodel.milp.model.hardware import new_exchangers
from henmodel.milp.model.parts import Model, Term, add_block, require


def exchangers_on(model: Model, layout: ModelLayout, match: Match) -> Term:
    outside = sum(e.match == match for e in layout.scope.outside)
    return outside + quicksum(model.heat.exists[slot.number] for slot in layout.slots_on.get(match, ()))


def at_most(term: Term, limit: float | None) -> Iterator[Term]:
    if limit is not None and math.isfinite(limit):
        yield term <= limit


def add_limits(model: Model, layout: ModelLayout, gained_branches: Term) -> None:
    block = add_block(model, "limits")
    baseline, limits, outside = layout.baseline, layout.case.settings.limits, layout.scope.outside_changes
    relocated = quicksum(
        model.hardware.serves[slot.number, name]
        for slot in layout.slots
        for name in slot.pieces
        if name not in (NEW, slot.home_of)
    )
    require(
        block,
        "new_exchanger_limit",
        "There are at most `limits.new_exchangers` new exchangers.",
        at_most(len(outside.new) + new_exchangers(model, layout.slots), limits.new_exchangers),
    )
    require(
        block,
        "relocation_limit",
        "At most `limits.relocations` exchangers serve another match.",
        at_most(len(outside.relocated) + relocated, limits.relocations),
    )
    require(
        block,
        "removal_limit",
        "At most `limits.removals` exchangers leave service.",
        at_most(len(outside.removed) + quicksum(model.hardware.removed.values()), limits.removals),
    )
    require(
        block,
        "split_limit",
        "The streams gain at most `limits.new_splits` branches.",
        at_most(outside.new_splits.total() + gained_branches, limits.new_splits),
    )
    require(
        block,
        "match_limit",
        "A match has no more exchangers than it is allowed, over all zones.",
        (
            exchangers_on(model, layout, match) <= baseline.most_exchangers(match)
            for match, slots in layout.slots_on.items()
            if len(slots) > baseline.most_exchangers(match)
        ),
    )
    require(
        block,
        "new_on_match_limit",
        "A match has no more new exchangers than it is allowed.",
        (
            row
            for match, slots in layout.slots_on.items()
            for row in at_most(new_exchangers(model, slots), baseline.most_new_exchangers(match))
        ),
    )
    require(
        block,
        "required_match",
        "A required match has an exchanger.",
        (exchangers_on(model, layout, match) >= 1 for match in layout.case.settings.required),
    )
