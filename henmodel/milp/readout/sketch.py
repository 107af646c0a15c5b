"""Pipework guessed from a relaxed solution. It takes no solve, and a guess is quickly refined."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from random import Random

from henmodel.case.network import Network, Pipe
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import NEW, Slot
from henmodel.milp.model.parts import Model
from henmodel.milp.readout.extents import Extent, Extents, read_extents
from henmodel.milp.readout.fitted_sketch import fitted_pipework
from henmodel.milp.readout.network import assemble, read_operation
from henmodel.milp.readout.pipework import Stretch, lay_pipes
from henmodel.milp.readout.placement import Assignment, exchanger_names, read_assignment
from henmodel.milp.solvers.task import Values
from henmodel.network.acts import Act
from henmodel.network.economics import period_key, running_prices

AT_THE_END = Extent(2.0, 1e-3, 1e-3)
Style = tuple[float, bool]
"""How far exchangers are shrunk about their centres, and whether those that still overlap form stages."""
SERIES: Style = (0.0, True)
STYLES = (SERIES, (0.3, True), (0.55, True), (0.8, True), (0.35, False), (0.65, False), (0.95, False))
TICKS = 1000
FEWEST_GUESSES, MOST_GUESSES, MOST_GUESSES_FOR_SEARCH = 7, 60, 24
GUESSING_WORK = 12_000
MOST_STREAMS_WITHOUT_IDLE = 22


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


def names_with_idle_units(layout: ModelLayout, assignment: Assignment) -> dict[Slot, str]:
    """With a heater or cooler for each stream that has none, which frees the duties if approaches fail."""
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
    return exchanger_names(layout, assignment | idle)


def _guessed_pipework(
    layout: ModelLayout, names: Mapping[Slot, str], extents: Extents, turn: int, rng: Random
) -> list[Pipe]:
    """In the first turns every stream has one style; then each gets its own by lot."""
    is_plain, pipes = turn < len(STYLES), []
    for stream, own in extents.items():
        on_stream = {name: own.get(slot, AT_THE_END) for slot, name in names.items() if stream in slot.match}
        style = STYLES[turn] if is_plain else rng.choice(STYLES)
        style = style if layout.scope.may_branch(stream) else SERIES
        pipes += _pipes(stream, on_stream, style, None if is_plain else rng)
    return pipes


def _guess_count(layout: ModelLayout) -> int:
    """Refining one takes about the square of the streams, in each period. A search makes its own guesses."""
    work = len(layout.case.streams) ** 2 * len(layout.grids)
    most = MOST_GUESSES if layout.request.lay_pipes else MOST_GUESSES_FOR_SEARCH
    return min(max(GUESSING_WORK // work, FEWEST_GUESSES), most)


def sketches(model: Model, layout: ModelLayout, value: Values) -> Iterator[Network]:
    """With fitted pipework and idle units, and then with guessed. They may break limits on piping."""
    assignment, rng, seen = read_assignment(model, value), Random(layout.request.seed), set()
    bare, with_idle = exchanger_names(layout, assignment), names_with_idle_units(layout, assignment)
    extents, count = read_extents(model, layout, bare, value), _guess_count(layout)
    # On a large plant some approach nearly always fails, so every sketch needs the idle units.
    namings = [with_idle] if len(layout.case.streams) > MOST_STREAMS_WITHOUT_IDLE else [bare, with_idle]
    operations = [read_operation(model, layout, names, value) for names in namings]
    fitted = ((-1, pipes) for pipes in fitted_pipework(layout, with_idle, operations[-1], extents, rng))
    guessed = (
        (k, _guessed_pipework(layout, namings[k], extents, turn, rng))
        for turn, k in (divmod(number, len(namings)) for number in range(count))
    )
    for k, pipes in chain(fitted, guessed):
        if (links := frozenset((p.stream, p.source, p.target) for p in pipes)) not in seen:
            seen.add(links)
            yield assemble(layout, operations[k], pipes)
