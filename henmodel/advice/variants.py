"""A design's structure given its best duties again, under its own case or one with another setting."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

from frozendict import frozendict
from pydantic import BaseModel

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.case.settings import ExchangerLimits
from henmodel.network.assessment import Assessment, assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import refine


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


def best_duties(
    baseline: Baseline, network: Network, merit: float, window: Container[str] | None = None
) -> Assessment | None:
    """None if no allowed network comes of it. `merit` is roughly what it may reach."""
    refined = refine(baseline, _goal(baseline.case, merit), [network], window)
    return next((found for each in refined if (found := assess(baseline, each)) and not found.faults), None)
