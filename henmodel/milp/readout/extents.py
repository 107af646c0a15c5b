"""Where on its streams a relaxed solution has each exchanger's heat."""

import math
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from henmodel.milp.layout.layout import ModelLayout, StreamRun
from henmodel.milp.layout.slots import Slot
from henmodel.milp.model.parts import Model
from henmodel.milp.solvers.task import Values

# Gives a job without heat an extent too.
LEAST_SHARE = 1e-12


class Extent(NamedTuple):
    """Each as a share of the stream's duty."""

    centre: float
    length: float
    heat: float


Extents = Mapping[str, Mapping[Slot, Extent]]
"""By open stream."""


def _extent(model: Model, layout: ModelLayout, runs: Sequence[StreamRun], value: Values) -> Extent:
    """That of the even run with the same heat, mean and spread, over a slot's jobs in all periods."""
    parts, heats = [], []
    for run in runs:
        duty_kw = layout.case.in_period(run.job.period).streams[run.stream].duty_kw
        own = [
            (max(value(model.heat.share[run.key(m)]), LEAST_SHARE), i.start / duty_kw, i.length / duty_kw)
            for m, i in run.job.sides[run.side].items()
        ]
        parts += [(share * width, start, width) for share, start, width in own]
        heats.append(sum(share * width for share, _, width in own))
    centre = sum(part * (start + width / 2) for part, start, width in parts) / sum(heats)
    spread = sum(part * (12 * (start + width / 2 - centre) ** 2 + width**2) for part, start, width in parts)
    return Extent(centre, math.sqrt(spread / sum(heats)), max(heats))


def read_extents(model: Model, layout: ModelLayout, filled: Container[Slot], value: Values) -> Extents:
    runs_on: dict[str, dict[Slot, list[StreamRun]]] = {stream: {} for stream in layout.courses_of}
    for run in layout.runs:
        if run.slot in filled:
            runs_on[run.stream].setdefault(run.slot, []).append(run)
    return {
        stream: {slot: _extent(model, layout, runs, value) for slot, runs in own.items()}
        for stream, own in runs_on.items()
    }
