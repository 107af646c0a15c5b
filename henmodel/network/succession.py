"""The case that a result leaves behind once it is built."""

import math
from collections.abc import Mapping
from dataclasses import replace

from frozendict import frozendict

from henmodel.case.case import Case, Hardware
from henmodel.case.network import Network
from henmodel.case.settings import Settings
from henmodel.network.assessment import Assessment, Work
from henmodel.network.baseline import Baseline


def _hardware_after(before: Hardware | None, work: Work, add_fraction: float) -> Hardware:
    if before is None:
        return Hardware(work.installed_after_m2, max(work.new_shells, 1))
    after = replace(before, area_m2=work.installed_after_m2, shells=before.shells + work.new_shells)
    if work.area_action in ("add_area", "add_area_and_shells") and math.isfinite(add_fraction):
        # The room inside its shells can be filled only once.
        full_m2 = work.usable_before_m2 * (1 + add_fraction)
        return replace(after, add_fraction=max(full_m2 / work.installed_after_m2 - 1, 0.0))
    return after


def _settings_for(case: Case, network: Network, hardware: Mapping[str, Hardware]) -> Settings:
    """The case's settings, less what they say of exchangers since removed, relocated or filled."""
    settings, costs, limits = case.settings, case.settings.costs, case.settings.limits
    matches = {e.name: e.match for e in network.exchangers}
    stayed = {e.name for e in case.today.exchangers if matches.get(e.name) == e.match}
    own_costs = {name: own for name, own in costs.per_exchanger.items() if name in matches}
    own_limits = {name: own for name, own in limits.per_exchanger.items() if name in matches}
    for name, own in own_limits.items():
        if hardware[name].add_fraction != case.hardware[name].add_fraction:
            own_limits[name] = own.model_copy(update={"add_fraction": None})
    orders = {s: tuple(n for n in names if n in stayed) for s, names in settings.keep_order.items()}
    return settings.model_copy(
        update={
            "costs": costs.model_copy(update={"per_exchanger": frozendict(own_costs)}),
            "limits": limits.model_copy(update={"per_exchanger": frozendict(own_limits)}),
            "pinned": tuple(name for name in settings.pinned if name in matches),
            "keep_order": frozendict({stream: names for stream, names in orders.items() if len(names) > 1}),
        }
    )


def _rebuilt(case: Case, network: Network, hardware: Mapping[str, Hardware]) -> Case:
    settings = _settings_for(case, network, hardware)
    return replace(case, today=network, hardware=hardware, settings=settings, warnings=())


def on_network_of(case: Case, later: Case) -> Case:
    """A case's own settings and prices, on the network and hardware of one that succeeded it."""
    return _rebuilt(case, later.today, later.hardware)


def case_after(case: Case, assessment: Assessment) -> Case:
    """The assessed network becomes today's. The plan and the least investment are spent, so they go."""
    baseline = Baseline(case)
    hardware = {
        e.name: _hardware_after(
            case.hardware.get(e.name), assessment.work[e.name], baseline.terms(e.name, e.match).add_fraction
        )
        for e in assessment.network.exchangers
    }
    built = _rebuilt(case, assessment.network, hardware)
    spent = {
        "objective": case.settings.objective if case.is_retrofit else "net_saving",
        "limits": built.settings.limits.model_copy(update={"min_investment": None}),
        "turnarounds": (),
    }
    return replace(built, settings=built.settings.model_copy(update=spent))
