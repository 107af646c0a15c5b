"""What each stream loses in its exchangers, and the pump that it then needs."""

import math
from collections.abc import Iterator

from pyomo.core import quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import Slot
from henmodel.milp.model.flows import is_graded
from henmodel.milp.model.hardware import weighted_points
from henmodel.milp.model.parts import Model, Term, add_block, amounts, choices, require
from henmodel.network.economics import period_key
from henmodel.network.hydraulics import DROP_TOLERANCE, pump_cost


class _Losses:
    """The exchangers that one stream may pass in one period."""

    def __init__(self, model: Model, layout: ModelLayout, period: str, stream: str) -> None:
        self.model, self.scope, self.period, self.stream = model, layout.scope, period, stream
        self.key, self.side = period_key(period, stream), int(layout.case.streams[stream].kind == "cold")
        self.jobs = [
            (slot, k)
            for slot in layout.slots
            if slot.match[self.side] == stream
            for k, job in enumerate(slot.jobs)
            if job.period == period
        ]

    def _drops_kpa(self, slot: Slot, k: int) -> Iterator[tuple[Term, float, float]]:
        """Each point's weight, drop and flow."""
        for weight, _, piece, point in weighted_points(self.model, slot):
            if kpa := point.drops_kpa[k][self.side]:
                yield weight, kpa, piece.flows.rated_at[k][self.side]

    @property
    def fixed_kpa(self) -> float:
        """A closed stream's exact drop, but for its exchangers in the model."""
        if not self.scope.is_closed(self.stream):
            return 0.0
        equipped, fixed_kpa = self.scope.equipped, self.scope.equipped.drops_kpa[self.key]
        for slot, k in self.jobs:
            if slot.occupant and (known := slot.jobs[k].known):
                equipment = equipped.work[slot.occupant.name].equipment
                fixed_kpa -= known.flows[self.side] * equipment.drop_kpa(known.rated, self.side)
        return fixed_kpa

    def mean_kpa(self) -> Term:
        terms = [flow * kpa * weight for job in self.jobs for weight, kpa, flow in self._drops_kpa(*job)]
        return self.fixed_kpa + quicksum(terms)

    def on_branches_kpa(self) -> Iterator[Term]:
        for slot, k in self.jobs:
            if is_graded(slot, self.side):
                yield quicksum([kpa * weight for weight, kpa, _ in self._drops_kpa(slot, k)])

    def most_kpa(self) -> float:
        largest = (max((kpa for _, kpa, _ in self._drops_kpa(*job)), default=0.0) for job in self.jobs)
        return self.fixed_kpa + sum(largest)


def add_pressure(model: Model, layout: ModelLayout) -> None:
    block, case = add_block(model, "pressure"), layout.case
    every = [
        _Losses(model, layout, period.name, stream)
        for stream in layout.baseline.streams_with_drops
        for period in case.operating
        if stream in period.streams
    ]
    limits_kpa = {s: kpa for s, kpa in case.settings.limits.pressure_drop_kpa.items() if kpa is not None}
    priced = [stream for stream in limits_kpa if math.isfinite(pump_cost(case, stream, 0.0))]
    block.drop_kpa = amounts((losses.key for losses in every), "What a stream loses in a period, kPa.")
    block.excess_kpa = amounts(priced, "The most that it loses beyond what its pump supplies, kPa.")
    block.pump = choices(priced, "Its pump is upgraded.")
    require(
        block,
        "mean_path_drop",
        "A stream's worst path loses no less than the mean over its paths, weighted by their flows.",
        (block.drop_kpa[losses.key] >= losses.mean_kpa() for losses in every),
    )
    require(
        block,
        "branch_drop",
        "Nor less than any one exchanger.",
        (block.drop_kpa[losses.key] >= kpa for losses in every for kpa in losses.on_branches_kpa()),
    )
    require(
        block,
        "pump_supplies_drop",
        "A stream loses no more than its pump supplies, with any upgrade.",
        (
            block.drop_kpa[losses.key] - (block.excess_kpa[losses.stream] if losses.stream in priced else 0)
            <= limits_kpa[losses.stream] * (1 + DROP_TOLERANCE)
            for losses in every
            if losses.stream in limits_kpa
        ),
    )
    most_kpa = {s: max((each.most_kpa() for each in every if each.stream == s), default=0.0) for s in priced}
    require(
        block,
        "excess_needs_pump",
        "Going past the limit takes an upgrade.",
        (block.excess_kpa[s] <= max(most_kpa[s] - limits_kpa[s], 0.0) * block.pump[s] for s in priced),
    )


def pump_capital(model: Model, layout: ModelLayout) -> Term:
    terms = []
    for stream, pump in model.pressure.pump.items():
        fixed, with_one_kpa = (pump_cost(layout.case, stream, kpa) for kpa in (0.0, 1.0))
        terms += [fixed * pump, (with_one_kpa - fixed) * model.pressure.excess_kpa[stream]]
    return quicksum(terms)
