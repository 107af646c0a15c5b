"""The plant with only some of a design's work built, and run as well as that hardware allows."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from frozendict import frozendict

from henmodel.advice.editor import Editor
from henmodel.advice.items import Group, streams_of
from henmodel.advice.variants import best_duties
from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.case.settings import Costs, Limits, StreamCosts
from henmodel.network.assessment import Assessment, assess
from henmodel.network.baseline import Baseline
from henmodel.network.existing import Existing
from henmodel.network.succession import case_after, upgraded_pumps_kpa


def _with_no_work_allowed(case: Case, pumps_kpa: dict[str, float]) -> Case:
    settings, was = case.settings, case.settings.limits
    limits = Limits(
        new_exchangers=0,
        relocations=0,
        new_splits=0,
        inserts=0,
        repiped=0,
        min_ft=was.min_ft,
        overshoot_k=was.overshoot_k,
        removals=0 if was.removals == 0 else None,
        new_shells=0,
        reduce_fraction=0.0,
        pressure_drop_kpa={**was.pressure_drop_kpa, **pumps_kpa},
    )
    pumping = {
        stream: StreamCosts(pumping_per_kpa_yr=costs.pumping_per_kpa_yr)
        for stream, costs in settings.costs.per_stream.items()
    }
    update = {
        "limits": limits,
        "costs": Costs(new_unit=0, new_area_per_m2=0, per_stream=pumping),
        "objective": "net_saving",
        "required": (),
        "forbidden": (),
        "zones": "one",
        "keep_order": frozendict(),
    }
    return replace(case, settings=settings.model_copy(update=update), survey=None)


class PartialBuilds:
    def __init__(self, baseline: Baseline, design: Assessment, work: Group) -> None:
        self.baseline, self.design, self.work = baseline, design, work

    @cached_property
    def _built(self) -> Baseline:
        return Baseline(case_after(self.baseline.case, self.design), self.design.rating)

    def _layout(self, period: str, built: Group, streams: Collection[str]) -> Network:
        changes, left = self.design.changes, self.work - built
        editor = Editor(self.design.network.in_period(period), self.baseline.case.today.in_period(period))
        names = {item.exchanger for item in left}
        for name in filter(names.__contains__, changes.new):
            editor.delete(name)
        for name in filter(names.__contains__, (*changes.relocated, *changes.removed)):
            editor.as_today(name, 0)
        for stream in sorted({stream for item in left for stream in item.rebuilds}):
            editor.reorder(stream, 0)
        for name, unit in editor.units.items():
            duty_kw = editor.units_today.get(name, unit).duty_kw
            is_near = any(side in streams_of(built) for side in unit.match)
            editor.units[name] = replace(unit, inserts=False, duty_kw=unit.duty_kw if is_near else duty_kw)
        editor.restore(editor.pipes.keys() - streams)
        return editor.network()

    def _is_home(self, name: str) -> bool:
        return name not in self.design.changes.relocated and not self.design.work[name].inserts

    def _existing(self, name: str, is_built: bool) -> Existing:
        """It may be turned down for nothing, as far as its limits allow."""
        least_m2 = 0.0
        if name in self.baseline.home:
            terms = self.baseline.terms(name, self.baseline.home[name])
            least_m2 = min(terms.usable_m2 * (1 - terms.reduce_fraction), terms.needed_today_m2)
        own = (self._built if is_built else self.baseline).existing[name]
        return replace(own, needed_m2=min(least_m2, own.needed_m2), has_bypass=True)

    def _plant(self, built: Group, network: Network) -> Baseline:
        case, names = self.baseline.case, {item.exchanger for item in built}
        pumped = streams_of(frozenset(item for item in built if item.exchanger is None))
        pumps_kpa = {s: kpa for s, kpa in upgraded_pumps_kpa(case, self.design).items() if s in pumped}
        # Tubes are plugged last, when it is known that they won't be needed.
        names -= {
            n for n, work in self.design.work.items() if work.area_action == "reduce" and self._is_home(n)
        }
        hardware = {
            e.name: replace(
                (self._built.case if e.name in names else case).hardware[e.name],
                add_fraction=None,
                reduce_fraction=None,
                original_area_m2=None,
            )
            for e in network.exchangers
        }
        plant = Baseline(_with_no_work_allowed(replace(case, today=network, hardware=hardware), pumps_kpa))
        plant.existing = {name: self._existing(name, name in names) for name in hardware}
        return plant

    def saving(self, built: Group, streams: Collection[str]) -> float:
        """NaN if no valid operation is found. Only `streams` may run otherwise than today."""
        baseline, case = self.baseline, self.baseline.case
        network = Network.over({p.name: self._layout(p.name, built, streams) for p in case.operating})
        plant = self._plant(built, network)
        is_as_designed = streams_of(self.work - built).isdisjoint(streams)
        run = assess(plant, network, plant.rating) if is_as_designed else None
        if run is None or run.faults:
            run = best_duties(plant, network, 0.0, streams if len(streams) < len(case.streams) else None)
        if run is None:
            return math.nan
        return baseline.utility_cost + baseline.pumping_cost - run.figures.total_annual_cost
