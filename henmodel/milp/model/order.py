"""The order of existing exchangers along a stream: rules on it, and the cost of changing it."""

from collections.abc import Callable, Iterator
from itertools import combinations

from henmodel.milp.layout.layout import ModelLayout, StreamRun
from henmodel.milp.model.parts import Model, Term, add_block, choices, require
from henmodel.milp.model.runs import KnownSteps, Steps, reference_steps
from henmodel.network.rating import Rating

ROUNDING = 1e-7
Stepped = Steps | KnownSteps
Relation = Callable[[Stepped, Stepped, int], list[Term]]
"""Terms for one interval, none of which is positive while the relation holds."""


def _upstream(first: Stepped, second: Stepped, m: int) -> list[Term]:
    return [second.begun(m) - first.ended(m)]


def _not_downstream(first: Stepped, second: Stepped, m: int) -> list[Term]:
    return [
        second.ended(m) - first.begun(m - 1) - first.ended(m),
        second.ended(m) + second.begun(m - 1) - first.begun(m - 1) - 1,
        first.flow(m) + second.flow(m) - 1,
    ]


def _beside(first: Stepped, second: Stepped, m: int) -> list[Term]:
    return [
        second.ended(m) - first.begun(m - 1),
        first.ended(m) - second.begun(m - 1),
        first.flow(m) + second.flow(m) - 1,
    ]


def _relation(rating: Rating, stream: str, first: str, second: str) -> tuple[Relation, str, str]:
    upstream = rating.traces[stream].upstream
    if second in upstream[first]:
        return _upstream, second, first
    return _upstream if first in upstream[second] else _beside, first, second


def _breaches(
    model: Model, layout: ModelLayout, stream: str, relation: Relation, *names: str
) -> Iterator[Term]:
    """Terms that are positive only if two exchangers both stay on their matches and break a relation."""
    first, second = (
        [run for run in layout.runs_on[stream] if run.slot.home_of == name and name in run.slot.pieces]
        for name in names
    )
    for pair in ((a, b) for a in first for b in second):
        away = 2 - sum(model.hardware.serves[run.slot.number, run.slot.home_of] for run in pair)
        steps = [Steps(model, run) for run in pair]
        is_excused = _holds_in_reference(layout, pair, relation, *names)
        for m in range(min(run.intervals[0] for run in pair), max(run.intervals[-1] for run in pair) + 1):
            terms = relation(steps[0], steps[1], m)
            # Intervals can't tell branches apart, so they may deny an order that the reference's pipes keep.
            seen = (
                relation(reference_steps(pair[0]), reference_steps(pair[1]), m)
                if is_excused
                else [0] * len(terms)
            )
            yield from (term - away for term, value in zip(terms, seen, strict=True) if value < ROUNDING)


def _holds_in_reference(
    layout: ModelLayout, pair: tuple[StreamRun, StreamRun], relation: Relation, *names: str
) -> bool:
    if not all(run.slot.occupant and run.slot.occupant.name == run.slot.home_of for run in pair):
        return False
    real = _relation(layout.scope.rating, pair[0].stream, *names)
    return real[1:] == names and relation in (real[0], _not_downstream)


def _repiped_on_closed_stream(layout: ModelLayout, name: str) -> bool:
    scope, home = layout.scope, layout.baseline.home
    stayed = [e.name for e in scope.reference.exchangers if home.get(e.name) == e.match]
    return name in stayed and any(
        _relation(scope.rating, stream, name, other) != _relation(layout.baseline.rating, stream, name, other)
        for stream in filter(scope.is_closed, home[name])
        for other in stayed
        if other != name and stream in home[other]
    )


def _kept_orders(model: Model, layout: ModelLayout) -> Iterator[Term]:
    settings = layout.case.settings
    for stream, names in settings.keep_order.items():
        if stream in layout.grid:
            relation = (
                _upstream if settings.strict_order or not layout.may_branch(stream) else _not_downstream
            )
            for pair in combinations(names, 2):
                yield from (breach <= 0 for breach in _breaches(model, layout, stream, relation, *pair))


def _repipings(model: Model, layout: ModelLayout) -> Iterator[Term]:
    repiped = model.order.repiped
    for stream, runs in layout.runs_on.items():
        for pair in combinations(sorted({run.slot.home_of for run in runs if run.slot.home_of}), 2):
            if paying := [name for name in pair if name in repiped]:
                for breach in _breaches(
                    model, layout, stream, *_relation(layout.baseline.rating, stream, *pair)
                ):
                    yield from (breach <= repiped[name] for name in paying)


def add_order(model: Model, layout: ModelLayout) -> None:
    block = add_block(model, "order")
    at_home = {slot.home_of for slot in layout.slots if slot.home_of}
    block.repiped = choices(
        sorted(name for name in at_home if layout.baseline.repiping_cost(name) > 0),
        "The exchanger's place among a stream's existing exchangers changes.",
    )
    for name, repiped in block.repiped.items():
        repiped.setlb(int(name not in layout.scope.free_hardware and _repiped_on_closed_stream(layout, name)))
    require(
        block,
        "keep_order",
        "A later exchanger is not upstream of an earlier one; under `strict_order` it is downstream.",
        _kept_orders(model, layout),
    )
    require(
        block,
        "repiped_if_reordered",
        "Two exchangers that stay on their matches but not in today's order are both repiped.",
        _repipings(model, layout),
    )
