"""A relaxed solution as a network. It may cross temperatures or break limits, so it is only a start."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from henmodel.case.network import Exchanger, Network, staged_pipes
from henmodel.ceiling.hardware import Placed, Slot
from henmodel.ceiling.program import Floats
from henmodel.ceiling.relaxation import Relaxation
from henmodel.network.baseline import MIN_DUTY_SHARE

# Neighbours are put in parallel if their middles are nearer than this share of what a series would need.
BESIDE = 0.5


@dataclass(frozen=True)
class _Job:
    unit: Exchanger
    middle_kw: float
    """The mean position of its heat on one stream."""


def _taken(slots: Sequence[Slot], values: Floats) -> list[list[Placed]]:
    """By slot, its hardware. An existing exchanger goes where most of it is."""
    shares = [(float(values[p.columns].sum()), k, p) for k, slot in enumerate(slots) for p in slot.placed]
    taken: list[list[Placed]] = [[] for _ in slots]
    names: set[str | None] = set()
    for share, k, placed in sorted(shares, key=lambda each: -each[0]):
        name = placed.offer.name
        if (name is None or name not in names) and share > (0.5 if taken[k] else MIN_DUTY_SHARE):
            taken[k].append(placed)
            names.add(name)
    return taken


def _stages(jobs: Sequence[_Job], may_split: bool) -> Iterator[list[Exchanger]]:
    stage: list[_Job] = []
    for job in sorted(jobs, key=lambda job: job.middle_kw):
        in_series_kw = (stage[-1].unit.duty_kw + job.unit.duty_kw) / 2 if stage else 0.0
        if stage and not (may_split and job.middle_kw - stage[-1].middle_kw < BESIDE * in_series_kw):
            yield [each.unit for each in stage]
            stage = []
        stage.append(job)
    yield [each.unit for each in stage]


def rough_network(relaxation: Relaxation, values: Floats) -> Network | None:
    """None if it leaves a stream without an exchanger."""
    baseline, case = relaxation.baseline, relaxation.baseline.case
    taken = _taken(relaxation.slots, values)
    new_names = iter(baseline.new_names(sum(map(len, taken))))
    jobs: dict[tuple[str, str], list[_Job]] = defaultdict(list)
    for slot, hardware in zip(relaxation.slots, taken, strict=True):
        areas_m2 = [float((values[each.columns] * each.offer.most_m2).sum()) + 1e-9 for each in hardware]
        ends = np.cumsum(areas_m2) / sum(areas_m2)
        for placed, end, area_m2 in zip(hardware, ends, areas_m2, strict=True):
            name, share = placed.offer.name or next(new_names), area_m2 / sum(areas_m2)
            inserts = any(act.kind == "inserts" for act in placed.offer.acts)
            for transfer in (t for t in slot.transfers if values[t.duty] > MIN_DUTY_SHARE):
                total_kw = float(values[transfer.duty]) * transfer.most_kw
                unit = Exchanger(name, *slot.allowed.match, share * total_kw, inserts)
                # Exchangers on one match run in series, against each other.
                offset_kw = (end - share / 2 - 0.5) * total_kw
                for side, stream in enumerate(unit.match):
                    middle_kw = transfer.heat_kw(side, values) @ transfer.axes[side].positions / total_kw
                    jobs[transfer.period, stream].append(_Job(unit, middle_kw + (-1) ** side * offset_kw))
    periods = {}
    for period in case.operating:
        if not all(jobs[period.name, stream] for stream in period.streams):
            return None
        units = dict.fromkeys(job.unit for stream in period.streams for job in jobs[period.name, stream])
        stages = {
            stream: list(
                _stages(jobs[period.name, stream], case.may_split(stream) or stream in baseline.branches)
            )
            for stream in period.streams
        }
        pipes = (pipe for stream, each in stages.items() for pipe in staged_pipes(stream, each))
        periods[period.name] = Network(tuple(units), tuple(pipes))
    return Network.over(periods)
