"""A case with today's network rated: what every proposed network is measured against."""

import math
from collections import Counter
from functools import cached_property

from henmodel.case.case import Case
from henmodel.case.settings import Match
from henmodel.network.economics import running_prices, total, utility_loads_kw
from henmodel.network.rating import Rating, rate
from henmodel.network.terms import Terms, first_given, resolve_terms
from henmodel.network.zones import Zones, find_zones

# The optimisers propose nothing smaller than these, which nobody would build.
MIN_DUTY_SHARE = 1e-3
MIN_BRANCH_FRACTION = 0.02


class Baseline:
    def __init__(self, case: Case, rating: Rating | None = None) -> None:
        """`rating` is that of today's network, if it is already known."""
        self.case = case
        self.rating = rating or (rate(case, case.today) if case.is_retrofit else Rating({}, {}, ()))
        self.home: dict[str, Match] = {e.name: e.match for e in case.today.exchangers}
        self.loads_kw = utility_loads_kw(case, case.today)
        self.utility_cost = total(running_prices(case), self.loads_kw)
        self._terms: dict[tuple[str | None, Match], Terms] = {}

    @cached_property
    def branches(self) -> Counter[str]:
        return self.case.today.branches()

    @cached_property
    def zones(self) -> Zones:
        return find_zones(self.case)

    @cached_property
    def _on_match_today(self) -> Counter[Match]:
        return Counter(self.home.values())

    def terms(self, name: str | None, match: Match) -> Terms:
        """Prices and limits of an exchanger on a match; any name but an existing one's is a new exchanger."""
        key = (name if name in self.home else None, match)
        if key not in self._terms:
            needed_m2 = 0.0 if key[0] is None else self.rating.exchangers[key[0]].area_m2
            self._terms[key] = resolve_terms(self.case, *key, needed_m2)
        return self._terms[key]

    def min_approach_k(self, name: str | None, match: Match) -> float:
        """An exchanger that already runs closer than `dt_min` may stay so on its own match."""
        dt_min = self.case.settings.dt_min
        if name is not None and self.home.get(name) == match:
            return min(dt_min, self.rating.exchangers[name].approach_k)
        return dt_min

    def min_duty_kw(self, match: Match) -> float:
        streams = self.case.streams
        floor_kw = MIN_DUTY_SHARE * min(streams[side].duty_kw for side in match if side in streams)
        return min([floor_kw, *(e.duty_kw for e in self.case.today.exchangers if e.match == match)])

    def most_exchangers(self, match: Match) -> float:
        settings = self.case.settings
        if match in settings.forbidden:
            return 0
        own = settings.limits.per_match.get(match[0], {}).get(match[1])
        allowed: float = first_given(
            "exchangers", own, default=settings.limits.exchangers_per_match or math.inf
        )
        return max(allowed, self._on_match_today[match])

    def most_new_exchangers(self, match: Match) -> float:
        own = self.case.settings.limits.per_match.get(match[0], {}).get(match[1])
        return float(first_given("new_exchangers", own, default=math.inf))

    def split_cost(self, stream: str) -> float:
        costs = self.case.settings.costs
        return float(first_given("split", costs.per_stream.get(stream), costs))

    def removal_cost(self, name: str) -> float:
        costs = self.case.settings.costs
        return float(first_given("removal", costs.per_exchanger.get(name), costs))

    def repiping_cost(self, name: str) -> float:
        costs = self.case.settings.costs
        return float(first_given("repiping", costs.per_exchanger.get(name), costs))

    def new_names(self, count: int) -> list[str]:
        """Names for new exchangers that no existing one has."""
        candidates = (f"N{k}" for k in range(1, count + len(self.home) + 1))
        return [name for name in candidates if name not in self.home][:count]
