"""The order of exchangers along a stream: rules on it, the cost of changing it, and one for all periods."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

from henmodel.milp.layout.layout import ModelLayout, StreamCourse, StreamRun
from henmodel.milp.model.acts import act_matters
from henmodel.milp.model.parts import Model, Term, add_block, choices, require
from henmodel.milp.model.runs import KnownSteps, Steps, reference_steps
from henmodel.network.acts import Act
from henmodel.network.rating import Rating

ROUNDING = 1e-7
Stepped = Steps | KnownSteps
Relation = Callable[[Stepped, Stepped, int], list[Term]]
"""Terms for one interval, none of which is positive while the relation holds."""


def _upstream(first: Stepped, second: Stepped, m: int) -> list[Term]:
    return [second.begun(m) - first.ended(m)]


def _begins_in_time(first: Stepped, second: Stepped, m: int) -> list[Term]:
    """The first begins before the second ends, or both lie within one interval."""
    return [
        second.ended(m) - first.begun(m - 1) - first.ended(m),
        second.ended(m) + second.begun(m - 1) - first.begun(m - 1) - 1,
    ]


def _not_downstream(first: Stepped, second: Stepped, m: int) -> list[Term]:
    return [*_begins_in_time(first, second, m), first.flow(m) + second.flow(m) - 1]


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


def _shared_intervals(pair: tuple[StreamRun, StreamRun]) -> range:
    return range(min(run.intervals[0] for run in pair), max(run.intervals[-1] for run in pair) + 1)


def _breaches(
    model: Model, layout: ModelLayout, course: StreamCourse, relation: Relation, *names: str
) -> Iterator[Term]:
    """Terms that are positive only if two exchangers both stay on their matches and break a relation."""
    first, second = (
        [run for run in course.runs if run.slot.home_of == name and name in run.slot.pieces] for name in names
    )
    for pair in ((a, b) for a in first for b in second):
        away = 2 - sum(model.hardware.serves[run.slot.number, run.slot.home_of] for run in pair)
        steps = [Steps(model, run) for run in pair]
        is_excused = _holds_in_reference(layout, pair, relation, *names)
        for m in _shared_intervals(pair):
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
    if not all(run.job.known and run.slot.occupant_hardware == run.slot.home_of for run in pair):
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
        if (stream, name, other) in layout.baseline.order
    )


def _kept_orders(model: Model, layout: ModelLayout) -> Iterator[Term]:
    settings = layout.case.settings
    for course in layout.courses:
        is_strict = settings.strict_order or not layout.scope.may_branch(course.stream)
        for pair in combinations(settings.keep_order.get(course.stream, ()), 2):
            breaches = _breaches(model, layout, course, _upstream if is_strict else _not_downstream, *pair)
            yield from (breach <= 0 for breach in breaches)


def _repipings(model: Model, layout: ModelLayout) -> Iterator[Term]:
    repiped, baseline = model.order.repiped, layout.baseline
    for course in layout.courses:
        for pair in combinations(sorted({run.slot.home_of for run in course.runs if run.slot.home_of}), 2):
            paying = [name for name in pair if name in repiped]
            if paying and (course.stream, *pair) in baseline.order:
                for breach in _breaches(
                    model, layout, course, *_relation(baseline.rating, course.stream, *pair)
                ):
                    yield from (breach <= repiped[name] for name in paying)


def _pairs_in_periods(layout: ModelLayout) -> dict[tuple[int, int, int], list[tuple[StreamRun, StreamRun]]]:
    """Two slots and the side on which they share a stream, with their runs in two periods or more."""
    pairs = defaultdict(list)
    for course in layout.courses if len(layout.grids) > 1 else ():
        for first, second in combinations(course.runs, 2):
            pairs[first.slot.number, second.slot.number, first.side].append((first, second))
    return {key: runs for key, runs in pairs.items() if len(runs) > 1}


def _same_orders(model: Model, leads: Term, pair: tuple[StreamRun, StreamRun]) -> Iterator[Term]:
    first, second = (Steps(model, run) for run in pair)
    for m in _shared_intervals(pair):
        yield from (term <= 1 - leads for term in _begins_in_time(first, second, m))
        yield from (term <= leads for term in _begins_in_time(second, first, m))


def add_order(model: Model, layout: ModelLayout) -> None:
    block, pairs = add_block(model, "order"), _pairs_in_periods(layout)
    at_home = {slot.home_of for slot in layout.slots if slot.home_of}
    block.repiped = choices(
        sorted(name for name in at_home if act_matters(layout, Act("repipe", name))),
        "The exchanger's place among a stream's existing exchangers changes.",
    )
    for name, repiped in block.repiped.items():
        repiped.setlb(int(name not in layout.scope.free_hardware and _repiped_on_closed_stream(layout, name)))
    block.leads = choices(pairs, "The first of two slots on a stream is never downstream of the second.")
    require(
        block,
        "same_order_in_periods",
        "No exchanger is upstream of another in one period and downstream of it in another.",
        (
            row
            for key, each in pairs.items()
            for pair in each
            for row in _same_orders(model, block.leads[key], pair)
        ),
    )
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
