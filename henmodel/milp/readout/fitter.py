"""Pipework fitted to a relaxed solution's duties, one stream at a time.

On a large plant a guess for all streams at once is nearly always wrong somewhere. With the duties held, a
stream's pipework changes only its own exchangers' temperatures, so a rough price for it takes no solve.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from henmodel.case.network import SUPPLY, TARGET, Pipe
from henmodel.case.streams import Profile
from henmodel.network.baseline import MIN_BRANCH_FRACTION
from henmodel.network.rating import Span

Branch = tuple[str, ...]
Stage = tuple[Branch, ...]
"""Branches side by side, each with its exchangers in series."""
Stages = tuple[Stage, ...]
# Temperatures are compared at these shares of an exchanger's duty.
SAMPLES = (0.0, 0.25, 0.5, 0.75, 1.0)
SWEEPS = 3
# Branch flows are tried between those that mix isothermally (0) and those that the solution suggests (1).
UNEVENNESS = (0.0, 0.5, 1.0)


@dataclass(frozen=True)
class HeldExchanger:
    """An exchanger at a fixed duty, and what its area would cost."""

    duty_kw: float
    profiles: tuple[Profile, Profile]
    spans: tuple[Span, Span]
    """Where the solution has its heat."""
    reaches: tuple[Span, Span]
    """Where it may lie."""
    approach_k: float
    resistance_m2k_kw: float
    area_price: float
    area_exponent: float

    def temperatures_c(self, side: int, span: Span) -> list[float]:
        """From its hot end."""
        first, last = span[::-1] if side else span
        return [self.profiles[side].temperature_c(first + share * (last - first)) for share in SAMPLES]

    def cost(self, hot_c: Sequence[float], cold_c: Sequence[float], heat_price: float) -> float:
        """Of its area, and of the heat that it must give up to keep its approach."""
        differences_k = [hot - cold for hot, cold in zip(hot_c, cold_c, strict=True)]
        short_k = max(self.approach_k - min(differences_k), 0.0)
        lost = short_k and short_k / max(hot_c[0] - hot_c[-1], cold_c[0] - cold_c[-1], self.approach_k)
        per_k = sum([1 / math.sqrt((a + short_k) * (b + short_k)) for a, b in pairwise(differences_k)])
        area_m2 = self.resistance_m2k_kw * self.duty_kw * per_k / (len(SAMPLES) - 1)
        return self.area_price * math.pow(area_m2, self.area_exponent) + heat_price * lost * self.duty_kw


@dataclass(frozen=True)
class HeldStream:
    side: int
    exchangers: tuple[str, ...]
    branches_today: int
    most_gained: float
    """If the other streams gain none."""
    branch_price: float
    mixes_unevenly: bool


def _moves(stages: Stages, name: str) -> Iterator[Stages]:
    """The exchanger in every other place: as a stage, as a branch, or within a branch."""
    thinned = ((tuple(n for n in branch if n != name) for branch in stage) for stage in stages)
    rest: list[Stage] = []
    for stage in filter(None, (tuple(filter(None, stage)) for stage in thinned)):
        rest += [stage] if len(stage) > 1 else [((other,),) for other in stage[0]]
    for k in range(len(rest) + 1):
        yield (*rest[:k], ((name,),), *rest[k:])
    for k, stage in enumerate(rest):
        if len(stage) > 1:
            yield (*rest[:k], (*stage, (name,)), *rest[k + 1 :])
            for b, branch in enumerate(stage):
                for place in range(len(branch) + 1):
                    longer = (*branch[:place], name, *branch[place:])
                    yield (*rest[:k], (*stage[:b], longer, *stage[b + 1 :]), *rest[k + 1 :])
        beside: Branch = ()
        for last in range(k, len(rest)):
            if len(rest[last]) > 1:
                break
            beside += rest[last][0]
            yield (*rest[:k], (beside, (name,)), *rest[last + 1 :])


def _branch_count(stages: Stages) -> int:
    return sum(map(len, stages)) - len(stages)


class PipeFitter:
    def __init__(
        self, exchangers: Mapping[str, HeldExchanger], streams: Mapping[str, HeldStream], heat_price: float
    ) -> None:
        self.exchangers, self.streams, self.heat_price = exchangers, streams, heat_price
        self.temperatures_c = {
            name: [held.temperatures_c(side, held.spans[side]) for side in (0, 1)]
            for name, held in exchangers.items()
        }
        self.stages: dict[str, Stages] = {
            name: tuple(((e,),) for e in sorted(s.exchangers, key=lambda e: sum(exchangers[e].spans[s.side])))
            for name, s in streams.items()
        }
        self.flows: dict[str, list[Sequence[float]]] = {}
        self._known: dict[Stage, dict[int, tuple[float, float, Sequence[float]]]] = {}

    def _spans(self, stage: Stage, start_kw: float, flows: Sequence[float]) -> Iterator[tuple[str, Span]]:
        for branch, flow in zip(stage, flows, strict=True):
            position = start_kw
            for name in branch:
                yield name, (position, position := position + self.exchangers[name].duty_kw / flow)

    def _cost(self, name: str, side: int, span: Span) -> float:
        held, others_c = self.exchangers[name], self.temperatures_c[name][1 - side]
        own_c, (first, last) = held.temperatures_c(side, span), held.reaches[side]
        beyond = (max(first - span[0], 0.0) + max(span[1] - last, 0.0)) / (span[1] - span[0] or 1.0)
        cost = held.cost(*((others_c, own_c) if side else (own_c, others_c)), self.heat_price)
        return cost + self.heat_price * beyond * held.duty_kw

    def _stage(
        self, stream: HeldStream, stage: Stage, start_kw: float
    ) -> tuple[float, float, Sequence[float]]:
        """Its cost, its heat and its best flows."""
        known = self._known.setdefault(stage, {})
        if (found := known.get(key := round(start_kw * 1e3))) is None:
            heats = [sum([self.exchangers[name].duty_kw for name in branch]) + 1e-9 for branch in stage]
            heat_kw, trials = sum(heats), []
            ends = [self.exchangers[branch[-1]].spans[stream.side][1] - start_kw for branch in stage]
            for power in UNEVENNESS if len(stage) > 1 and stream.mixes_unevenly else (0.0,):
                wanted = [heat / max(end, heat) ** power for heat, end in zip(heats, ends, strict=True)]
                wanted = [max(each / sum(wanted), MIN_BRANCH_FRACTION) for each in wanted]
                flows = [each / sum(wanted) for each in wanted]
                spans = self._spans(stage, start_kw, flows)
                trials.append(
                    (sum([self._cost(name, stream.side, span) for name, span in spans]), heat_kw, flows)
                )
            found = known[key] = min(trials)
        return found

    def _price(self, stream: HeldStream, stages: Stages, most_gained: float, cutoff: float) -> float:
        gained = max(_branch_count(stages) - stream.branches_today, 0)
        total, position = stream.branch_price * gained if gained <= most_gained else math.inf, 0.0
        for stage in stages:
            if total >= cutoff:
                break
            cost, heat_kw, _ = self._stage(stream, stage, position)
            total, position = total + cost, position + heat_kw
        return total

    def _gained(self, name: str) -> int:
        return max(_branch_count(self.stages[name]) - self.streams[name].branches_today, 0)

    def _fit_stream(self, name: str, rng: Random, most_gained_in_all: float) -> None:
        stream, stages, self._known = self.streams[name], self.stages[name], {}
        elsewhere = sum(self._gained(other) for other in self.streams if other != name)
        most_gained = min(stream.most_gained, most_gained_in_all - elsewhere)
        best = self._price(stream, stages, most_gained, math.inf)
        for exchanger in rng.sample(stream.exchangers, len(stream.exchangers)):
            for moved in list(_moves(stages, exchanger)):
                if (cost := self._price(stream, moved, most_gained, best)) < best * (1 - 1e-6):
                    best, stages = cost, moved
        self.stages[name], self.flows[name], position = stages, [], 0.0
        for stage in stages:
            _, heat_kw, flows = self._stage(stream, stage, position)
            for exchanger, span in self._spans(stage, position, flows):
                held = self.exchangers[exchanger]
                self.temperatures_c[exchanger][stream.side] = held.temperatures_c(stream.side, span)
            self.flows[name].append(flows)
            position += heat_kw

    def fit(self, rng: Random, most_gained_in_all: float) -> None:
        for _ in range(SWEEPS):
            for name in rng.sample(list(self.streams), len(self.streams)):
                self._fit_stream(name, rng, most_gained_in_all)

    def pipes(self, stream: str, at_the_end: Sequence[str], junction: str) -> Iterator[Pipe]:
        """`junction` is a prefix that no exchanger's name has."""
        node = SUPPLY
        stages = [*zip(self.stages[stream], self.flows[stream], strict=True)]
        for number, (stage, flows) in enumerate([*stages, *((((name,),), [1.0]) for name in at_the_end)]):
            mixer = [f"{junction}{number}"] if len(stage) > 1 else []
            for branch, flow in zip(stage, flows, strict=True):
                yield from (Pipe(stream, *ends, flow) for ends in pairwise([node, *branch, *mixer]))
            node = mixer[0] if mixer else stage[0][-1]
        yield Pipe(stream, node, TARGET, 1.0)
