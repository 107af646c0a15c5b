"""Every counted and linear limit, as data that the rating, the MILP, the search and pooling all read."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from henmodel.case.case import Case
from henmodel.case.settings import ActKind, Counts, Match, Section
from henmodel.network.acts import Act
from henmodel.network.economics import Weights, period_key, pumping_prices, running_prices
from henmodel.network.terms import first_given

LIMIT_TOLERANCE = 1e-7


@dataclass(frozen=True)
class CountLimit:
    """Bounds the number of acts of a kind; of those on a match, exchanger or stream, if one is given."""

    key: str
    kind: ActKind
    most: float = math.inf
    least: int = 0
    match: Match | None = None
    exchanger: str | None = None
    stream: str | None = None

    def counts(self, act: Act) -> bool:
        return (
            act.kind == self.kind
            and self.match in (None, act.match)
            and self.exchanger in (None, act.exchanger)
            and self.stream in (None, act.stream)
        )

    def fault(self, count: int) -> str | None:
        if self.least <= count <= self.most:
            return None
        where = " to ".join(self.match) if self.match else self.exchanger or self.stream
        bound = f"needs {self.least}" if count < self.least else f"allows {self.most:g}"
        return f"{self.key} {bound}{f' for {where}' if where else ''}, and the network has {count}"


def _declared(prefix: str, section: Section, match: Match | None = None) -> Iterator[CountLimit]:
    for key, field in type(section).model_fields.items():
        for mark in field.metadata:
            if isinstance(mark, Counts) and (most := getattr(section, key)) is not None:
                yield CountLimit(f"{prefix}.{key}", mark.kind, most, match=match)


def count_limits(case: Case) -> Iterator[CountLimit]:
    """All but the one that every match has, which is `match_limit`."""
    settings = case.settings
    yield from _declared("limits", settings.limits)
    for hot, by_cold in settings.limits.per_match.items():
        for cold, own in by_cold.items():
            yield from _declared("limits.per_match", own, (hot, cold))
    yield from (CountLimit("forbidden", "serve", 0, match=match) for match in settings.forbidden)
    yield from (CountLimit("required", "serve", least=1, match=match) for match in settings.required)
    for name, hardware in case.hardware.items():
        if name in settings.pinned:
            yield CountLimit("pinned", "relocate", 0, exchanger=name)
            yield CountLimit("pinned", "remove", 0, exchanger=name)
        elif not hardware.relocatable:
            yield CountLimit("relocatable", "relocate", 0, exchanger=name)
    if settings.splittable is not None:
        unsplit = (name for name in case.streams if name not in settings.splittable)
        yield from (CountLimit("splittable", "branch", 0, stream=name) for name in unsplit)


def match_limit(case: Case, match: Match, there_today: int) -> CountLimit:
    """It never forbids what exists."""
    limits = case.settings.limits
    own = limits.per_match.get(match[0], {}).get(match[1])
    most = first_given("exchangers", own, default=limits.exchangers_per_match or math.inf)
    return CountLimit("limits.exchangers_per_match", "serve", max(most, there_today), match=match)


@dataclass(frozen=True, kw_only=True)
class LinearLimit(Weights):
    """Holds while `cost(capital, loads, drops) <= most`."""

    key: str
    most: float

    @property
    def tolerated(self) -> float:
        return self.most + LIMIT_TOLERANCE * abs(self.most) + 1e-6


def linear_limits(case: Case, running_cost_today: float) -> Iterator[LinearLimit]:
    limits = case.settings.limits
    if limits.budget is not None:
        yield LinearLimit({}, 1.0, key="limits.budget", most=limits.budget)
    if limits.min_investment is not None:
        yield LinearLimit({}, -1.0, key="limits.min_investment", most=-limits.min_investment)
    if (years := limits.payback_years) is not None:
        per_kw, per_kpa = (
            {k: years * p for k, p in f(case).items()} for f in (running_prices, pumping_prices)
        )
        yield LinearLimit(per_kw, 1.0, per_kpa, key="limits.payback_years", most=years * running_cost_today)
    for period in case.operating:
        for name, utility in period.utilities.items():
            if utility.capacity_kw is not None:
                load = {period_key(period.name, name): 1.0}
                yield LinearLimit(load, 0.0, key=f"capacities.{name}", most=utility.capacity_kw)
