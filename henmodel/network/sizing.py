"""The hardware that does an exchanger's jobs, by each option that its limits allow."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from henmodel.case.network import Exchanger
from henmodel.network.baseline import Baseline
from henmodel.network.existing import built_for, varies
from henmodel.network.rating import RatedExchanger
from henmodel.network.shells import Equipment, Performance, ShellGroup
from henmodel.network.terms import AreaAction, AreaOption, Quantities

FT_TOLERANCE = 5e-4
Jobs = Mapping[str, RatedExchanger]


@dataclass(frozen=True)
class Sized:
    """One way to equip an exchanger. `Terms.cost` prices its quantities; its acts are priced apart."""

    action: AreaAction
    equipment: Equipment
    quantities: Quantities
    by_period: Mapping[str, Performance]


def own_shells(baseline: Baseline, unit: Exchanger, jobs: Jobs) -> ShellGroup | None:
    """An existing exchanger's shells with their usable area, where the network puts them."""
    case, inserts = baseline.case, baseline.case.settings.inserts
    if unit.name not in baseline.home:
        return None
    existing, hardware = baseline.existing[unit.name], case.hardware[unit.name]
    shells, moved = existing.shells, existing.match != unit.match
    if moved:
        shells = built_for(case, unit.match, jobs.values(), shells.count, shells.multipass)
        shells = replace(shells, area_m2=existing.surveyed_m2)
    if hardware.tube_side and (unit.inserts or (moved and hardware.inserts)):
        side = int(hardware.tube_side == "cold")
        shells = shells.with_side(side, inserts.h_factor or 1.0, inserts.dp_factor or 1.0)
    return shells


def resized(shells: ShellGroup, area_m2: float) -> ShellGroup:
    """Area added inside the shells raises their drops in proportion."""
    if (growth := area_m2 / shells.area_m2) > 1 and any(side.drop_kpa for side in shells.sides):
        shells = shells.with_side(0, 1.0, growth).with_side(1, 1.0, growth)
    return replace(shells, area_m2=area_m2)


def _equip(
    baseline: Baseline, unit: Exchanger, jobs: Jobs, own: ShellGroup | None, option: AreaOption
) -> tuple[Equipment, float] | None:
    """The least hardware of an option's kind, and the area that it is priced by; None if it doesn't fit."""
    if own is not None and not option.new_shells:
        area_m2 = max(map(own.needs_m2, jobs.values()))
        if not (math.isfinite(area_m2) and option.covers(area_m2)):
            return None
        # Turning a heater or cooler down takes no work, unless the case puts a cost on it.
        on_utility = any(side in baseline.case.utilities for side in unit.match)
        is_turned_down = (
            on_utility and option.action == "reduce" and not (option.cost(area_m2) or unit.inserts)
        )
        return Equipment(own if option.action == "keep" or is_turned_down else resized(own, area_m2)), area_m2
    own = own and resized(own, option.from_m2)
    case = baseline.case
    new = built_for(case, unit.match, jobs.values(), option.new_shells, case.is_multipass(unit.name))
    new_m2 = max(new.needs_m2(job, 1 - own.does(job)[0] if own else 1.0) for job in jobs.values())
    if not (0 < new_m2 < math.inf and option.covers(option.from_m2 + new_m2)):
        return None
    return Equipment(own, replace(new, area_m2=new_m2)), option.from_m2 + new_m2


def size_options(baseline: Baseline, unit: Exchanger, jobs: Jobs) -> Iterator[Sized]:
    """They depend on no price, but on `area_exponent` and whether `added_area_per_m2` is given."""
    case, terms = baseline.case, baseline.terms(unit.name, unit.match)
    own, at_home = own_shells(baseline, unit, jobs), baseline.at_home(unit.name, unit.match)
    min_ft, own_min_ft = case.settings.limits.min_ft, baseline.min_ft(unit.name, unit.match)
    fresh = built_for(case, unit.match, jobs.values(), 1, terms.multipass)
    most_new_m2 = max(map(fresh.counter_current_m2, jobs.values())) / (min_ft if terms.multipass else 1.0)
    room = terms.add_fraction if math.isfinite(terms.add_fraction) else 0.0
    may_need_bypass = all(side in case.streams for side in unit.match) and not (
        at_home and at_home.has_bypass
    )
    for option in terms.options(terms.usable_m2 * (1 + room) + most_new_m2):
        if (equipped := _equip(baseline, unit, jobs, own, option)) is None:
            continue
        equipment, area_m2 = equipped
        by_period = {period: equipment.perform(job) for period, job in jobs.items()}
        if any(
            p.own_ft < own_min_ft - FT_TOLERANCE or p.new_ft < min_ft - FT_TOLERANCE
            for p in by_period.values()
        ):
            continue
        quantities = option.quantities(area_m2)
        if unit.inserts and equipment.own:
            quantities["inserts_per_m2"] = equipment.own.area_m2
        if may_need_bypass and varies([p.share for p in by_period.values()], len(case.operating)):
            quantities["bypass"] = 1
        yield Sized(option.action, equipment, quantities, by_period)
