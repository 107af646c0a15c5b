"""The case that a result leaves behind once it is built."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from frozendict import frozendict

from henmodel.case.case import Case, Hardware
from henmodel.case.network import Network
from henmodel.case.settings import Settings
from henmodel.network.assessment import Assessment, Work

T = TypeVar("T")


def _hardware_after(before: Hardware | None, work: Work) -> Hardware:
    if before is None:
        return Hardware(work.installed_after_m2, max(work.new_shells, 1))
    return replace(before, area_m2=work.installed_after_m2, shells=before.shells + work.new_shells)


def _settings_for(settings: Settings, before: Network, after: Network) -> Settings:
    """Settings written for one network, less what they say of exchangers since removed or relocated."""
    matches = {e.name: e.match for e in after.exchangers}
    stayed = {e.name for e in before.exchangers if matches.get(e.name) == e.match}

    def remaining(by_exchanger: Mapping[str, T]) -> Mapping[str, T]:
        return frozendict({name: value for name, value in by_exchanger.items() if name in matches})

    costs, limits = settings.costs, settings.limits
    orders = {s: tuple(n for n in names if n in stayed) for s, names in settings.keep_order.items()}
    return settings.model_copy(
        update={
            "costs": costs.model_copy(update={"per_exchanger": remaining(costs.per_exchanger)}),
            "limits": limits.model_copy(update={"per_exchanger": remaining(limits.per_exchanger)}),
            "pinned": tuple(name for name in settings.pinned if name in matches),
            "keep_order": frozendict({stream: names for stream, names in orders.items() if len(names) > 1}),
        }
    )


def on_network_of(case: Case, later: Case) -> Case:
    """A case's own settings and prices, on the network and hardware of one that succeeded it."""
    settings = _settings_for(case.settings, case.today, later.today)
    return replace(case, today=later.today, hardware=later.hardware, settings=settings, warnings=())


def case_after(case: Case, assessment: Assessment) -> Case:
    """The assessed network becomes today's. The plan and the least investment are spent, so they go."""
    settings = _settings_for(case.settings, case.today, assessment.network)
    settings = settings.model_copy(
        update={
            "objective": settings.objective if case.is_retrofit else "net_saving",
            "limits": settings.limits.model_copy(update={"min_investment": None}),
            "turnarounds": (),
        }
    )
    hardware = {name: _hardware_after(case.hardware.get(name), w) for name, w in assessment.work.items()}
    return replace(case, today=assessment.network, hardware=hardware, settings=settings, warnings=())
