"""Reading a network out of a solution."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.milp.layout.layout import ModelLayout, StreamRun
from henmodel.milp.layout.slots import Slot
from henmodel.milp.model.parts import Model
from henmodel.milp.readout.pipework import Stretch, lay_pipes
from henmodel.milp.readout.placement import Placement, exchanger_names
from henmodel.milp.solvers.task import Values

# Positive, as a rating demands, but too small to upset a balance.
IDLE_DUTY = 1e-9


def _stretch(model: Model, run: StreamRun, name: str, placement: Placement, value: Values) -> Stretch:
    extent = placement.extents[run.slot.number, run.side]
    key, flow = run.key(extent[0]), model.runs.flow if len(extent) > 1 else model.heat.share
    return Stretch(name, extent[0], extent[-1], value(flow[key]) if key in flow else 1.0)


def _partner_rank(model: Model, run: StreamRun, value: Values) -> float:
    """Lower for an exchanger that has more need of the stream's supply end."""
    slot, other = run.slot, 1 - run.side
    heats = [(value(model.heat.passed[slot.number, *cell.intervals]), cell) for cell in slot.cells]
    mean_c = sum(q * slot.sides[other][c.intervals[other]].mean_c for q, c in heats) / sum(
        q for q, _ in heats
    )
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
    runs = [run for run in layout.runs_on[stream] if run.slot in names]
    runs.sort(key=lambda run: _partner_rank(model, run, value))
    stretches = [_stretch(model, run, names[run.slot], placement, value) for run in runs]
    stayed = [names[run.slot] for run in runs if names[run.slot] == run.slot.home_of]
    if any(baseline.repiping_cost(name) > 0 for name in stayed):
        today = baseline.rating.traces[stream].upstream
        stretches = _in_order(stretches, sorted(stayed, key=lambda name: len(today[name])))
    kept = [name for name in settings.keep_order.get(stream, ()) if name in stayed]
    after = {name: frozenset(kept[:k]) for k, name in enumerate(kept) if settings.strict_order}
    return [replace(s, after=after.get(s.name, frozenset())) for s in _in_order(stretches, kept)]


def assemble(
    model: Model, layout: ModelLayout, names: Mapping[Slot, str], pipes: Sequence[Pipe], value: Values
) -> Network:
    """The solution's exchangers on the open streams' pipes, and the rest of the reference as it is."""
    scope = layout.scope
    exchangers = list(scope.outside)
    for slot, name in names.items():
        duty_kw = max(value(model.heat.duty[slot.number]), IDLE_DUTY) * layout.heat_unit_kw
        exchangers.append(
            Exchanger(name, *slot.match, slot.occupant.duty_kw if slot.is_tied and slot.occupant else duty_kw)
        )
    return Network(
        tuple(exchangers), (*(p for p in scope.reference.pipes if scope.is_closed(p.stream)), *pipes)
    )


def read_network(model: Model, layout: ModelLayout, placement: Placement, value: Values) -> Network:
    names = exchanger_names(layout, placement.assignment)
    pipes = [
        pipe
        for stream in layout.grid
        for pipe in lay_pipes(stream, _stretches(model, layout, stream, names, placement, value))
    ]
    return assemble(model, layout, names, pipes, value)
