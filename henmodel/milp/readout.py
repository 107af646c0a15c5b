"""Reading a network out of a solution."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from henmodel.case.network import Exchanger, Network
from henmodel.milp.blocks.parts import Model, Term
from henmodel.milp.job import Values
from henmodel.milp.layout import Layout, Run
from henmodel.milp.pipework import Stretch, lay_pipes
from henmodel.milp.slots import NEW, Slot


def filled_slots(model: Model, layout: Layout, value: Values) -> list[Slot]:
    return [slot for slot in layout.slots if value(model.heat.exists[slot.number]) > 0.5]


def _names(model: Model, layout: Layout, value: Values) -> dict[Slot, str]:
    """A new exchanger keeps the name that it has in the reference, by which closed streams know it."""
    taken = {e.name for e in layout.scope.reference.exchangers}
    fresh = (name for name in layout.baseline.new_names(len(taken) + len(layout.slots)) if name not in taken)
    names = {}
    for slot in filled_slots(model, layout, value):
        name = next(name for name in slot.pieces if value(model.hardware.serves[slot.number, name]) > 0.5)
        if name == NEW:
            name = slot.occupant.name if slot.occupant and slot.occupant.hardware == NEW else next(fresh)
        names[slot] = name
    return names


def _stretch(model: Model, run: Run, name: str, value: Values) -> Stretch:
    def step_at(step: Term) -> int:
        return next((m for m in run.intervals[:-1] if value(step[run.key(m)]) > 0.5), run.intervals[-1])

    first, last = step_at(model.runs.begun), step_at(model.runs.ended)
    if first == last:
        return Stretch(name, first, last, value(model.heat.share[run.key(first)]))
    key = run.key(first)
    return Stretch(name, first, last, value(model.runs.flow[key]) if key in model.runs.flow else 1.0)


def _partner_rank(model: Model, run: Run, value: Values) -> float:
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
    model: Model, layout: Layout, stream: str, names: Mapping[Slot, str], value: Values
) -> list[Stretch]:
    settings, baseline = layout.case.settings, layout.baseline
    runs = [run for run in layout.runs_on[stream] if run.slot in names]
    runs.sort(key=lambda run: _partner_rank(model, run, value))
    stretches = [_stretch(model, run, names[run.slot], value) for run in runs]
    stayed = [names[run.slot] for run in runs if names[run.slot] == run.slot.home_of]
    if any(baseline.repiping_cost(name) > 0 for name in stayed):
        today = baseline.rating.traces[stream].upstream
        stretches = _in_order(stretches, sorted(stayed, key=lambda name: len(today[name])))
    kept = [name for name in settings.keep_order.get(stream, ()) if name in stayed]
    after = {name: frozenset(kept[:k]) for k, name in enumerate(kept) if settings.strict_order}
    return [replace(s, after=after.get(s.name, frozenset())) for s in _in_order(stretches, kept)]


def read_network(model: Model, layout: Layout, value: Values) -> Network:
    scope, names = layout.scope, _names(model, layout, value)
    exchangers = list(scope.outside)
    for slot, name in names.items():
        duty_kw = value(model.heat.duty[slot.number]) * layout.heat_unit_kw
        exchangers.append(
            Exchanger(name, *slot.match, slot.occupant.duty_kw if slot.is_tied and slot.occupant else duty_kw)
        )
    pipes = [pipe for pipe in scope.reference.pipes if scope.is_closed(pipe.stream)]
    for stream in layout.grid:
        pipes += lay_pipes(stream, _stretches(model, layout, stream, names, value))
    return Network(tuple(exchangers), tuple(pipes))
