"""A design's structure given its best duties again, under its own case or one with another setting."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from random import Random
from typing import Any

from frozendict import frozendict
from pydantic import BaseModel

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.case.settings import ExchangerLimits
from henmodel.network.assessment import Assessment, assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.candidate import to_network
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import Refiner, refine


def _put(section: Any, path: Sequence[str], value: object) -> Any:
    if not path:
        return value
    key, *rest = path
    if isinstance(section, BaseModel):
        return section.model_copy(update={key: _put(getattr(section, key), rest, value)})
    return frozendict({**section, key: _put(section.get(key), rest, value)})


def with_setting(case: Case, path: Sequence[str], value: object) -> Case:
    """For settings that the case's streams and utilities don't hold."""
    return replace(case, settings=_put(case.settings, path, value))


def with_own_limits(case: Case, name: str, limits: Mapping[str, float]) -> Case:
    own = case.settings.limits.per_exchanger.get(name, ExchangerLimits())
    return with_setting(case, ("limits", "per_exchanger", name), own.model_copy(update=limits))


def _goal(case: Case, merit: float) -> Goal:
    """For `roi`, capital is priced at the return to be kept."""
    weights = objective_weights(case)
    return Goal(
        replace(weights, per_capital=merit) if case.settings.objective == "roi" and merit > 0 else weights
    )


class Variants:
    """Refines many networks that are near one design, and rates only those that come near its merit."""

    def __init__(self, baseline: Baseline, design: Assessment, near: float) -> None:
        """`near` is a share of the design's saving before capital."""
        goal = _goal(baseline.case, design.merit)
        self._baseline, self._refiner = baseline, Refiner(baseline, goal, Random(0))
        today = goal.weights.cost(0.0, baseline.loads_kw, baseline.drops_kpa)
        saving = today - goal.weights.cost(0.0, design.loads_kw, design.drops_kpa)
        own = self._refiner.adopt(design.network)
        self._most_cost = (
            math.inf
            if own is None
            else own.cost + near * max(abs(saving), abs(today - design.cost(goal.weights)))
        )

    def best_duties(self, network: Network, window: Container[str] | None) -> Assessment | None:
        refiner = self._refiner
        refiner.focus(window)
        if (
            (found := refiner.adopt(network)) is None
            or not found.within_limits
            or found.cost > self._most_cost
        ):
            return None
        rated = assess(self._baseline, to_network(refiner.catalogue, refiner.polish(found)))
        return rated if rated and not rated.faults else None


def best_duties(
    baseline: Baseline, network: Network, merit: float, window: Container[str] | None = None
) -> Assessment | None:
    """None if no allowed network comes of it. `merit` is roughly what it may reach."""
    refined = refine(baseline, _goal(baseline.case, merit), [network], window)
    return next((found for each in refined if (found := assess(baseline, each)) and not found.faults), None)
