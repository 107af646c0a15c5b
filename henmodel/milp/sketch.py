"""Pipework guessed from a relaxed solution. It takes no solve, and a guess is quickly refined."""

import math
from collections.abc import Iterator, Mapping
from random import Random

from henmodel.case.network import Network, Pipe
from henmodel.milp.blocks.parts import Model
from henmodel.milp.job import Values
from henmodel.milp.layout import Layout, Run
from henmodel.milp.pipework import Stretch, lay_pipes
from henmodel.milp.plan import read_assignment
from henmodel.milp.readout import assemble, exchanger_names

# Exchangers are shrunk about their centres by one of these; those that still overlap go side by side.
SHRINKAGES = (0.0, 0.35, 0.65, 0.95)
TICKS = 1000


def _extent(model: Model, layout: Layout, run: Run, value: Values) -> tuple[float, float, float]:
    """Centre, length and flow of the even run that has the same heat, mean and spread."""
    duty_kw = layout.case.streams[run.stream].duty_kw
    parts = [
        (
            max(value(model.heat.share[run.key(m)]), 0.0) * i.length / duty_kw,
            i.start / duty_kw,
            i.length / duty_kw,
        )
        for m, i in run.slot.sides[run.side].items()
    ]
    heat = sum(part for part, _, _ in parts)
    centre = sum(part * (start + width / 2) for part, start, width in parts) / heat
    spread = sum(part * (12 * (start + width / 2 - centre) ** 2 + width**2) for part, start, width in parts)
    length = math.sqrt(spread / heat)
    return centre, length, min(heat / length, 1.0)


def _pipes(
    layout: Layout,
    stream: str,
    extents: Mapping[str, tuple[float, float, float]],
    shrinkage: float,
    rng: Random | None,
) -> list[Pipe]:
    stretches = []
    for name, (centre, length, flow) in extents.items():
        centre += rng.gauss(0, length / 8) if rng else 0.0
        reach = length / 2 * shrinkage * layout.may_branch(stream)
        stretches.append(
            Stretch(name, round(TICKS * (centre - reach)), round(TICKS * (centre + reach)), flow)
        )
    return lay_pipes(stream, stretches)


def sketches(model: Model, layout: Layout, value: Values, count: int) -> Iterator[Network]:
    """First with every stream shrunk alike, then each stream by lot. They may break limits on piping."""
    names, rng = exchanger_names(layout, read_assignment(model, value)), Random(layout.request.seed)
    extents = {
        stream: {names[run.slot]: _extent(model, layout, run, value) for run in runs if run.slot in names}
        for stream, runs in layout.runs_on.items()
    }
    seen = set()
    for number in range(count):
        is_plain = number < len(SHRINKAGES)
        pipes = [
            pipe
            for stream, on_stream in extents.items()
            for shrinkage in [SHRINKAGES[number] if is_plain else rng.choice(SHRINKAGES)]
            for pipe in _pipes(layout, stream, on_stream, shrinkage, None if is_plain else rng)
        ]
        if (links := frozenset((p.stream, p.source, p.target) for p in pipes)) not in seen:
            seen.add(links)
            yield assemble(model, layout, names, pipes, value)
