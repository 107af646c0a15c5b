"""Reading a network out of a solution."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.milp.layout.cells import interval_at
from henmodel.milp.layout.layout import ModelLayout, StreamCourse, StreamRun
from henmodel.milp.layout.slots import Slot, SlotJob
from henmodel.milp.model.acts import act_matters
from henmodel.milp.model.hardware import weighted_points
from henmodel.milp.model.parts import Model
from henmodel.milp.readout.pipework import Stretch, lay_pipes
from henmodel.milp.readout.placement import Placement, exchanger_names
from henmodel.milp.solvers.task import Values
from henmodel.network.acts import Act

# Positive, as a rating demands, but too small to upset a balance.
IDLE_DUTY = 1e-9
WORKING_DUTY = 1e-6


def _most_flow(model: Model, layout: ModelLayout, run: StreamRun, value: Values) -> float:
    """The top of its class of flows, if the stream's drop depends on that."""
    key, tops = (run.slot.number, run.side), model.flow_classes.most_flow
    return value(tops[key]) if key in tops and run.stream in layout.baseline.streams_with_drops else 1.0


def _stretch(
    model: Model, layout: ModelLayout, run: StreamRun, name: str, placement: Placement, value: Values
) -> Stretch:
    extent = placement.extents[run.job.number, run.side]
    key, flow = run.key(extent[0]), model.runs.flow if len(extent) > 1 else model.heat.share
    wanted = value(flow[key]) if key in flow else 1.0
    return Stretch(name, extent[0], extent[-1], wanted, most_flow=_most_flow(model, layout, run, value))


def _moved_to(stretch: Stretch, own: StreamCourse, lead: StreamCourse) -> Stretch:
    """On another period's grid, at the same shares of the stream's duty."""
    scale, intervals = lead.intervals[-1].end / own.intervals[-1].end, dict(enumerate(lead.intervals))
    first, last = (
        interval_at(intervals, scale * (own.intervals[m].start + own.intervals[m].length / 2))
        for m in (stretch.first, stretch.last)
    )
    return stretch if own is lead else replace(stretch, first=first, last=last)


def _partner_rank(model: Model, run: StreamRun, value: Values) -> float:
    """Lower for an exchanger that has more need of the stream's supply end."""
    job, other = run.job, 1 - run.side
    heats = [
        (max(value(model.heat.passed[job.number, *cell.intervals]), IDLE_DUTY), cell) for cell in job.cells
    ]
    mean_c = sum(q * job.sides[other][c.intervals[other]].mean_c for q, c in heats) / sum(q for q, _ in heats)
    return mean_c if run.side else -mean_c


def _in_order(stretches: Sequence[Stretch], order: Sequence[str]) -> list[Stretch]:
    """Within each interval, the exchangers named in `order` swap places so as to follow it."""
    ordered = list(stretches)
    for interval in {stretch.first for stretch in stretches}:
        places = [k for k, s in enumerate(ordered) if s.first == s.last == interval and s.name in order]
        wanted = sorted((ordered[k] for k in places), key=lambda stretch: order.index(stretch.name))
        for place, stretch in zip(places, wanted, strict=True):
            ordered[place] = stretch
    return ordered


def _stretches(
    model: Model,
    layout: ModelLayout,
    stream: str,
    names: Mapping[Slot, str],
    placement: Placement,
    value: Values,
) -> list[Stretch]:
    settings, baseline = layout.case.settings, layout.baseline

    def is_working(run: StreamRun) -> bool:
        return run.slot in names and value(model.heat.duty[run.job.number]) > WORKING_DUTY

    # One pipework serves all periods: that in which most exchangers work, with the others added.
    courses = sorted(layout.courses_of[stream], key=lambda course: -sum(map(is_working, course.runs)))
    every = [(run, course) for course in courses for run in course.runs if run.slot in names]
    firsts: dict[Slot, tuple[StreamRun, StreamCourse]] = {}
    for run, course in sorted(every, key=lambda each: not is_working(each[0])):
        firsts.setdefault(run.slot, (run, course))
    stretches = [
        _moved_to(_stretch(model, layout, run, names[run.slot], placement, value), course, courses[0])
        for run, course in sorted(firsts.values(), key=lambda each: _partner_rank(model, each[0], value))
    ]
    stayed = [names[slot] for slot in firsts if names[slot] == slot.home_of]
    if any(act_matters(layout, Act("repipe", name)) for name in stayed):
        today = baseline.rating.traces[stream].upstream
        stretches = _in_order(stretches, sorted(stayed, key=lambda name: len(today[name])))
    kept = [name for name in settings.keep_order.get(stream, ()) if name in stayed]
    after = {name: frozenset(kept[:k]) for k, name in enumerate(kept) if settings.strict_order}
    return [replace(s, after=after.get(s.name, frozenset())) for s in _in_order(stretches, kept)]


def read_operation(
    model: Model, layout: ModelLayout, names: Mapping[Slot, str], value: Values
) -> dict[str, tuple[Exchanger, ...]]:
    """The exchangers that work in each period, those outside the open streams included."""

    def duty_kw(slot: Slot, job: SlotJob) -> float:
        if slot.is_tied and job.known:
            return job.known.duty_kw
        return max(value(model.heat.duty[job.number]), IDLE_DUTY) * layout.heat_unit_kw

    working = {period: list(layout.scope.outside.in_period(period).exchangers) for period in layout.grids}
    for slot, name in names.items():
        inserts = sum(value(w) for w, _, piece, _ in weighted_points(model, slot) if piece.inserts) > 0.5
        duties_kw = {job.period: duty_kw(slot, job) for job in slot.jobs}
        least_kw = min(max(duties_kw.values()), WORKING_DUTY * layout.heat_unit_kw)
        for period, kw in duties_kw.items():
            if kw >= least_kw:
                working[period].append(Exchanger(name, *slot.match, kw, inserts))
    return {period: tuple(exchangers) for period, exchangers in working.items()}


def assemble(
    layout: ModelLayout, operation: Mapping[str, tuple[Exchanger, ...]], pipes: Sequence[Pipe]
) -> Network:
    """With these pipes on the open streams in every period, and the reference's on the closed ones."""
    scope, periods = layout.scope, {}
    for period, exchangers in operation.items():
        closed = (p for p in scope.reference.in_period(period).pipes if scope.is_closed(p.stream))
        periods[period] = Network(
            exchangers, (*closed, *(p for p in pipes if p.stream in layout.grids[period]))
        )
    return Network.over(periods)


def read_network(model: Model, layout: ModelLayout, placement: Placement, value: Values) -> Network:
    names = exchanger_names(layout, placement.assignment)
    pipes = [
        pipe
        for stream in layout.courses_of
        for pipe in lay_pipes(stream, _stretches(model, layout, stream, names, placement, value))
    ]
    return assemble(layout, read_operation(model, layout, names, value), pipes)
