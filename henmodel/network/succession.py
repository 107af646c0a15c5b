"""The case that a result leaves behind once it is built."""

import math
from collections.abc import Mapping
from dataclasses import replace

from frozendict import frozendict

from henmodel.case.case import Case, Hardware
from henmodel.case.network import Exchanger, Network
from henmodel.case.settings import Settings
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.existing import built_for, is_large_enough
from henmodel.network.hydraulics import worst_drop_kpa
from henmodel.network.simulation import under_conditions


def _hardware_after(baseline: Baseline, unit: Exchanger, assessment: Assessment) -> Hardware:
    """Its own and its new shells become one group, with the area that does as much as they do."""
    case, work, jobs = baseline.case, assessment.work[unit.name], assessment.rating.jobs(unit.name)
    equipment, before = work.equipment, case.hardware.get(unit.name, Hardware())
    first = equipment.groups[0]
    merged = built_for(case, unit.match, jobs.values(), work.shells, first.multipass)
    sides = zip(first.sides, merged.sides, strict=True)
    h_factors = [old.h_factor * (new.flow / old.flow) ** old.film_exponent for old, new in sides]
    merged = merged.with_side(0, h_factors[0], 1.0).with_side(1, h_factors[1], 1.0)
    area_m2 = (
        max(map(merged.needs_m2, jobs.values())) if equipment.own and equipment.new else equipment.area_m2
    )
    original_m2 = (before.original_area_m2 or work.usable_before_m2) + area_m2 - work.own_area_m2
    is_open = area_m2 == work.usable_before_m2 and is_large_enough(case, unit)
    if is_open:
        original_m2 = baseline.existing[unit.name].surveyed_m2
    has_drops = [
        bool(kpa) or side in case.settings.shell_dp_kpa
        for side, kpa in zip(unit.match, (work.hot_dp_kpa, work.cold_dp_kpa), strict=True)
    ]
    return replace(
        before,
        area_m2=None if is_open else area_m2,
        shells=work.shells,
        shells_assumed=False,
        type="shell_and_tube" if first.multipass else "counter_current",
        hot_dp_kpa=work.hot_dp_kpa if has_drops[0] else None,
        cold_dp_kpa=work.cold_dp_kpa if has_drops[1] else None,
        inserts=before.inserts or unit.inserts,
        hot_h_factor=h_factors[0],
        cold_h_factor=h_factors[1],
        original_area_m2=original_m2 if is_open or not math.isclose(original_m2, area_m2) else None,
    )


def _settings_for(case: Case, network: Network, pumps_kpa: Mapping[str, float]) -> Settings:
    """The case's settings, less what its streams hold and what they say of exchangers since gone."""
    settings, costs, limits = case.settings, case.settings.costs, case.settings.limits
    matches = {e.name: e.match for e in network.exchangers}
    stayed = {e.name for e in case.today.exchangers if matches.get(e.name) == e.match}
    own_costs = {name: own for name, own in costs.per_exchanger.items() if name in matches}
    own_limits = {name: own for name, own in limits.per_exchanger.items() if name in matches}
    drops_kpa = {
        s: kpa if kpa is None else max(kpa, pumps_kpa.get(s, 0.0))
        for s, kpa in limits.pressure_drop_kpa.items()
    }
    orders = {s: tuple(n for n in names if n in stayed) for s, names in settings.keep_order.items()}
    applied: dict[str, object] = {"flow": frozendict(), "supply_c": frozendict()}
    return settings.model_copy(
        update={
            **applied,
            "periods": frozendict(
                {
                    name: p.model_copy(update={**applied, "based_on": None})
                    for name, p in settings.periods.items()
                }
            ),
            "existing_area": "installed",
            "costs": costs.model_copy(update={"per_exchanger": frozendict(own_costs)}),
            "limits": limits.model_copy(
                update={"per_exchanger": frozendict(own_limits), "pressure_drop_kpa": frozendict(drops_kpa)}
            ),
            "pinned": tuple(name for name in settings.pinned if name in matches),
            "keep_order": frozendict({stream: names for stream, names in orders.items() if len(names) > 1}),
        }
    )


def on_network_of(case: Case, later: Case, pumps_kpa: Mapping[str, float] = frozendict()) -> Case:
    """A case's own settings and conditions, on the hardware of one that succeeded it.

    `pumps_kpa` is what the pumps that have been upgraded since can supply.
    """
    settings = _settings_for(case, later.today, pumps_kpa)
    return under_conditions(later, replace(case, settings=settings, warnings=()))


def upgraded_pumps_kpa(case: Case, assessment: Assessment) -> dict[str, float]:
    return {stream: worst_drop_kpa(case, assessment.drops_kpa, stream) for stream in assessment.pump_capital}


def case_after(case: Case, assessment: Assessment) -> Case:
    """The assessed network becomes today's. The plan and the least investment are spent, so they go."""
    network = Network.over(
        {
            period: replace(each, exchangers=tuple(replace(e, inserts=False) for e in each.exchangers))
            for period, each in assessment.network.by_period.items()
        }
    )
    settings = _settings_for(case, network, upgraded_pumps_kpa(case, assessment))
    spent = {
        "objective": settings.objective if case.is_retrofit else "net_saving",
        "limits": settings.limits.model_copy(update={"min_investment": None}),
        "turnarounds": (),
    }
    baseline = Baseline(case)
    hardware = {e.name: _hardware_after(baseline, e, assessment) for e in assessment.network.exchangers}
    settings = settings.model_copy(update=spent)
    return replace(case, today=network, hardware=hardware, settings=settings, warnings=(), survey=None)
