"""What one set of hardware for several periods adds: the job that sizes it, and control bypasses."""

from collections.abc import Callable

from pyomo.core import quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import Slot, SlotJob
from henmodel.milp.model.hardware import weighted_points
from henmodel.milp.model.parts import Model, Term, add_block, amounts, choices, require
from henmodel.network.existing import BYPASS_RATIO


def _gains_by_spare_area(layout: ModelLayout, slot: Slot) -> bool:
    """Area that no job needs would dodge the rules on reduction, or make up a least investment."""
    every = (layout.baseline.terms(name, slot.match) for name in slot.pieces)
    return layout.least_capital > 0 or any(
        not terms.is_new and (terms.area_reduction or terms.reduced_area_per_m2 or terms.reduce_fraction < 1)
        for terms in every
    )


def _bypass_price(layout: ModelLayout, slot: Slot, name: str) -> float:
    own = layout.baseline.at_home(name, slot.match)
    is_exempt = (own and own.has_bypass) or any(side in layout.case.utilities for side in slot.match)
    return 0.0 if is_exempt or len(layout.grids) == 1 else layout.baseline.terms(name, slot.match).bypass


def add_periods(model: Model, layout: ModelLayout) -> None:
    block, spare_m2, exists = add_block(model, "periods"), model.hardware.spare_m2, model.heat.exists
    sized = [slot for slot in layout.slots if len(slot.jobs) > 1 and _gains_by_spare_area(layout, slot)]
    paying = [slot for slot in layout.slots if any(_bypass_price(layout, slot, name) for name in slot.pieces)]
    block.sizes = choices((job.number for slot in sized for job in slot.jobs), "The job needs all the area.")
    block.varies = choices((slot.number for slot in paying), "The slot is idle or too large in some period.")
    block.bypassed = amounts(
        ((slot.number, name) for slot in paying for name in slot.pieces), "The exchanger there is.", 1
    )

    def most_m2(slot: Slot, k: int) -> float:
        return max(point.areas_m2[k] for _, _, _, point in weighted_points(model, slot))

    def provided_m2(slot: Slot, k: int) -> Term:
        return quicksum([point.areas_m2[k] * weight for weight, _, _, point in weighted_points(model, slot)])

    require(
        block,
        "one_sizing_job",
        "One of an exchanger's jobs sizes it.",
        (quicksum(block.sizes[job.number] for job in slot.jobs) == exists[slot.number] for slot in sized),
    )
    require(
        block,
        "sizing_job_needs_all",
        "That job leaves no area idle.",
        (
            spare_m2[job.number] <= most_m2(slot, k) * (exists[slot.number] - block.sizes[job.number])
            for slot in sized
            for k, job in enumerate(slot.jobs)
        ),
    )
    require(
        block,
        "varies_if_off",
        "An exchanger varies if there is a period in which it can't work.",
        (block.varies[s.number] >= exists[s.number] for s in paying if len(s.jobs) < len(layout.grids)),
    )
    require(
        block,
        "varies_if_too_large",
        "It also does if it is over 1% too large for a job.",
        (
            spare_m2[job.number] - (1 - 1 / BYPASS_RATIO) * provided_m2(slot, k)
            <= most_m2(slot, k) * block.varies[slot.number]
            for slot in paying
            if len(slot.jobs) == len(layout.grids)
            for k, job in enumerate(slot.jobs)
        ),
    )
    require(
        block,
        "bypass_if_varying",
        "A slot that varies has a bypass.",
        (
            quicksum(block.bypassed[s.number, name] for name in s.pieces) == block.varies[s.number]
            for s in paying
        ),
    )
    require(
        block,
        "bypass_of_server",
        "It is that of the exchanger that serves the slot.",
        (bypassed <= model.hardware.serves[key] for key, bypassed in block.bypassed.items()),
    )


def unlikely_sizings(model: Model, layout: ModelLayout, value: Callable[[Term], float]) -> list[Term]:
    """All but that of the job with the least spare area in a solution. Rounding finds this out too late."""
    sizes, spare_m2 = model.periods.sizes, model.hardware.spare_m2

    def rank(job: SlotJob) -> tuple[float, float]:
        return round(value(spare_m2[job.number]), 3), -job.most_area_m2

    sized = (slot for slot in layout.slots if slot.jobs[0].number in sizes)
    return [sizes[job.number] for slot in sized for job in sorted(slot.jobs, key=rank)[1:]]


def bypass_capital(model: Model, layout: ModelLayout) -> Term:
    bypassed = model.periods.bypassed
    return quicksum(
        _bypass_price(layout, slot, name) * bypassed[slot.number, name]
        for slot in layout.slots
        for name in slot.pieces
        if (slot.number, name) in bypassed
    )
