"""A case with today's network rated: what every proposed network is measured against."""

import math
from collections import Counter
from functools import cached_property
from itertools import permutations

from henmodel.case.case import Case
from henmodel.case.settings import Match
from henmodel.network import acts, limits
from henmodel.network.acts import Act
from henmodel.network.economics import pumping_cost, running_prices, total, utility_loads_kw
from henmodel.network.existing import Existing, find_existing
from henmodel.network.hydraulics import Paths, streams_with_drops
from henmodel.network.limits import CountLimit, LinearLimit
from henmodel.network.rating import Rating, rate
from henmodel.network.shells import Equipment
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
        self._limits_on: dict[Act, tuple[CountLimit, ...]] = {}

    @cached_property
    def existing(self) -> dict[str, Existing]:
        return find_existing(self.case, self.rating) if self.home else {}

    @cached_property
    def branches(self) -> Counter[str]:
        return self.case.today.branches()

    @cached_property
    def zones(self) -> Zones:
        return find_zones(self.case)

    @cached_property
    def order(self) -> dict[tuple[str, str, str], bool]:
        """For a stream and two exchangers that run on it together today: is the first upstream?"""
        return {
            (stream, first, second): first in self.rating.traces[stream].upstream[second]
            for rated in self.rating.by_period.values()
            for stream, traced in rated.traces.items()
            for first, second in permutations(traced.spans.keys() & rated.exchangers.keys(), 2)
        }

    @cached_property
    def streams_with_drops(self) -> list[str]:
        return streams_with_drops(self.case)

    @cached_property
    def drops_kpa(self) -> dict[str, float]:
        if not (self.streams_with_drops and self.home):
            return {}
        paths = Paths(self.case, self.case.today, self.rating, self.streams_with_drops)
        return paths.drops_kpa({name: Equipment(each.shells) for name, each in self.existing.items()})

    @cached_property
    def pumping_cost(self) -> float:
        return pumping_cost(self.case, self.drops_kpa)

    def terms(self, name: str | None, match: Match) -> Terms:
        """Prices and limits of an exchanger on a match; any name but an existing one's is a new exchanger."""
        key = (name if name in self.home else None, match)
        if key not in self._terms:
            relocation = sum(map(self.price, self.acts_of_unit(*key)))
            own = self.existing.get(name or "")
            self._terms[key] = resolve_terms(self.case, *key, own and own.on(match), relocation)
        return self._terms[key]

    def at_home(self, name: str | None, match: Match) -> Existing | None:
        """What runs today may stay as it is, on its own match."""
        return self.existing[name] if name is not None and self.home.get(name) == match else None

    def min_approach_k(self, name: str | None, match: Match) -> float:
        own, usual_k = self.at_home(name, match), sum(map(self.case.contribution_k, match))
        return min(usual_k, own.approach_k) if own else usual_k

    def min_ft(self, name: str | None, match: Match) -> float:
        """Of its own shells; new ones are held to `limits.min_ft`."""
        own, usual = self.at_home(name, match), self.case.settings.limits.min_ft
        return min(usual, own.ft) if own else usual

    def most_position_kw(self, name: str | None, match: Match, stream: str, period: str = "") -> float:
        """How far along a stream an exchanger may take its branch: to the target, and any overshoot."""
        own, flowing = self.at_home(name, match), self.case.in_period(period).streams[stream]
        past_k = max(
            self.case.settings.limits.overshoot_k, own.overshoots_k[match.index(stream)] if own else 0.0
        )
        last = flowing.segments[-1]
        if last.t_in_c != last.t_out_c:
            return flowing.duty_kw + past_k * last.duty_kw / abs(last.t_out_c - last.t_in_c)
        # Past the end of a phase change no temperature is known, so only what runs today may go there.
        job = self.rating.jobs(name).get(period) if own and name else None
        return max(flowing.duty_kw, (job.hot_span, job.cold_span)[match.index(stream)][1] if job else 0.0)

    def stated_min_duty_kw(self, match: Match) -> float:
        own = self.case.settings.limits.per_match.get(match[0], {}).get(match[1])
        return float(first_given("min_duty_kw", own, default=0.0))

    def min_duty_kw(self, match: Match) -> float:
        """In any period in which it runs."""
        sides_kw = (p.streams[s].duty_kw for p in self.case.operating for s in match if s in p.streams)
        today_kw = (
            e.duty_kw for n in self.case.today.by_period.values() for e in n.exchangers if e.match == match
        )
        return self.stated_min_duty_kw(match) or min([MIN_DUTY_SHARE * min(sides_kw), *today_kw])

    def price(self, act: Act) -> float:
        return acts.price(self.case, act)

    def acts_of_unit(self, name: str | None, match: Match, inserts: bool = False) -> list[Act]:
        return acts.acts_of_unit(name, self.home.get(name or ""), match, inserts)

    @cached_property
    def count_limits(self) -> tuple[CountLimit, ...]:
        """Without the limit that each match has; `limits_on` includes that."""
        return tuple(limits.count_limits(self.case))

    @cached_property
    def _on_match_today(self) -> Counter[Match]:
        return Counter(self.home.values())

    def limits_on(self, act: Act) -> tuple[CountLimit, ...]:
        """Every limit that counts an act."""
        if act not in self._limits_on:
            own = (
                [limits.match_limit(self.case, act.match, self._on_match_today[act.match])]
                if act.match
                else []
            )
            self._limits_on[act] = tuple(limit for limit in (*self.count_limits, *own) if limit.counts(act))
        return self._limits_on[act]

    def most(self, act: Act) -> float:
        """How often the limits allow an act, if there is no other."""
        return min((limit.most for limit in self.limits_on(act)), default=math.inf)

    @cached_property
    def linear_limits(self) -> tuple[LinearLimit, ...]:
        return tuple(limits.linear_limits(self.case, self.utility_cost + self.pumping_cost))

    def most_exchangers(self, match: Match) -> float:
        return self.most(Act("serve", match=match))

    def most_new_exchangers(self, match: Match) -> float:
        return self.most(Act("new", match=match))

    def split_cost(self, stream: str) -> float:
        return self.price(Act("branch", stream=stream))

    def removal_cost(self, name: str) -> float:
        return self.price(Act("remove", name))

    def repiping_cost(self, name: str) -> float:
        return self.price(Act("repipe", name))

    def new_names(self, count: int) -> list[str]:
        """Names for new exchangers that no existing one has."""
        candidates = (f"N{k}" for k in range(1, count + len(self.home) + 1))
        return [name for name in candidates if name not in self.home][:count]
