"""Pipework guessed from a relaxed solution. It takes no solve, and a guess is quickly refined."""

import math
from collections.abc import Iterator, Mapping, Sequence
from random import Random

from henmodel.case.network import Network, Pipe
from henmodel.milp.layout.layout import ModelLayout, StreamRun
from henmodel.milp.layout.slots import NEW, Slot
from henmodel.milp.model.parts import Model
from henmodel.milp.readout.network import assemble, read_operation
from henmodel.milp.readout.pipework import Stretch, lay_pipes
from henmodel.milp.readout.placement import Assignment, exchanger_names, read_assignment
from henmodel.milp.solvers.task import Values
from henmodel.network.acts import Act
from henmodel.network.economics import period_key, running_prices

Extent = tuple[float, float, float]
"""An exchanger's centre, length and heat, each as a share of its stream's duty."""
AT_THE_END: Extent = (2.0, 1e-3, 1e-3)
Style = tuple[float, bool]
"""How far exchangers are shrunk about their centres, and whether those that still overlap form stages."""
SERIES: Style = (0.0, True)
STYLES = (SERIES, (0.3, True), (0.55, True), (0.8, True), (0.35, False), (0.65, False), (0.95, False))
TICKS = 1000
FEWEST_SKETCHES, MOST_SKETCHES = 12, 60
# Refining a sketch takes about the square of the plant's streams, so a large plant gets fewer.
SKETCH_WORK = 12_000


def _extent(model: Model, layout: ModelLayout, runs: Sequence[StreamRun], value: Values) -> Extent:
    """That of the even run with the same heat, mean and spread, over a slot's jobs in all periods."""
    parts, heats = [], []
    for run in runs:
        duty_kw = layout.case.in_period(run.job.period).streams[run.stream].duty_kw
        own = [
            (max(value(model.heat.share[run.key(m)]), 1e-12), i.start / duty_kw, i.length / duty_kw)
            for m, i in run.job.sides[run.side].items()
        ]
        parts += [(share * width, start, width) for share, start, width in own]
        heats.append(sum(share * width for share, _, width in own))
    centre = sum(part * (start + width / 2) for part, start, width in parts) / sum(heats)
    spread = sum(part * (12 * (start + width / 2 - centre) ** 2 + width**2) for part, start, width in parts)
    return centre, math.sqrt(spread / sum(heats)), max(heats)


def _staged(stretches: Sequence[Stretch], heats: Mapping[str, float]) -> list[Stretch]:
    """Exchangers that overlap form one stage, whose branches meet at one temperature."""
    stages: list[list[Stretch]] = []
    for stretch in sorted(stretches, key=lambda s: s.first):
        if stages and stretch.first < max(s.last for s in stages[-1]):
            stages[-1].append(stretch)
        else:
            stages.append([stretch])
    return [
        Stretch(s.name, k, k + 1, heats[s.name] / sum(heats[other.name] for other in stage))
        for k, stage in enumerate(stages)
        for s in stage
    ]


def _pipes(stream: str, extents: Mapping[str, Extent], style: Style, rng: Random | None) -> list[Pipe]:
    (shrinkage, is_staged), stretches = style, []
    for name, (centre, length, heat) in extents.items():
        centre += rng.gauss(0, length / rng.choice((8, 3))) if rng else 0.0
        first, last = (round(TICKS * (centre + way * shrinkage * length / 2)) for way in (-1, 1))
        stretches.append(Stretch(name, first, last, min(heat / length, 1.0)))
    heats = {name: heat for name, (_, _, heat) in extents.items()}
    return lay_pipes(stream, _staged(stretches, heats) if is_staged else stretches)


def _idle_utilities(layout: ModelLayout, assignment: Assignment) -> Assignment:
    """A heater or cooler for each stream that has none, which frees the duties if approaches fail."""
    case, filled = layout.case, dict(assignment)
    idle: set[tuple[int, str]] = set()
    prices, weights = running_prices(case), {period.name: period.weight for period in case.operating}
    for stream, courses in layout.courses_of.items():
        course = max(courses, key=lambda course: weights[course.period])
        offers = [
            (prices[period_key(course.period, name)], run.slot.number, run)
            for run in course.runs
            for name in run.slot.match
            if name in case.utilities
        ]
        is_free = layout.baseline.most(Act("new")) == math.inf and not case.streams[stream].soft
        if is_free and not any(k in filled for _, k, _ in offers):
            last = course.until_target - 1
            able = [
                (price, k) for price, k, run in offers if NEW in run.slot.pieces and last in run.intervals
            ]
            idle.update((k, NEW) for _, k in sorted(able)[:1])
    return frozenset(idle)


def sketches(model: Model, layout: ModelLayout, value: Values) -> Iterator[Network]:
    """First with every stream in one style, then each stream by lot. They may break limits on piping."""
    assignment, rng, seen = read_assignment(model, value), Random(layout.request.seed), set()
    namings = [
        exchanger_names(layout, each)
        for each in (assignment, assignment | _idle_utilities(layout, assignment))
    ]
    runs_on: dict[str, dict[Slot, list[StreamRun]]] = {stream: {} for stream in layout.courses_of}
    for run in layout.runs:
        if run.slot in namings[1]:
            runs_on[run.stream].setdefault(run.slot, []).append(run)
    extents = {
        stream: {
            s: _extent(model, layout, runs, value) if s in namings[0] else AT_THE_END
            for s, runs in own.items()
        }
        for stream, own in runs_on.items()
    }
    count = min(max(SKETCH_WORK // len(layout.case.streams) ** 2, FEWEST_SKETCHES), MOST_SKETCHES)
    # On a large plant some approach nearly always fails, so every sketch needs the idle units.
    namings = namings[1:] if count < 2 * FEWEST_SKETCHES else namings
    operations = [read_operation(model, layout, names, value) for names in namings]
    for number in range(count):
        turn, k = divmod(number, len(namings))
        is_plain, names, pipes = turn < len(STYLES), namings[k], []
        for stream, own in extents.items():
            on_stream = {names[slot]: extent for slot, extent in own.items() if slot in names}
            style = STYLES[turn] if is_plain else rng.choice(STYLES)
            style = style if layout.scope.may_branch(stream) else SERIES
            pipes += _pipes(stream, on_stream, style, None if is_plain else rng)
        if (links := frozenset((p.stream, p.source, p.target) for p in pipes)) not in seen:
            seen.add(links)
            yield assemble(layout, operations[k], pipes)
