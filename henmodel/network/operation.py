"""What given hardware does in one period, at given branch flows: the duties that it settles at.

The exchangers are solved one at a time for their inlets, over and over, until none changes.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.network.baseline import Baseline
from henmodel.network.rating import UTILITY_SPAN, Rating, Span, Trace, rate_job, trace
from henmodel.network.roots import last_below_zero
from henmodel.network.shells import Equipment

MOST_SWEEPS = 2000
# Of the smaller stream's duty: a change that is rounding, and a duty that is none.
SETTLED, IDLE = 1e-9, 1e-7
# Rounding must not make an exchanger that just does its job give some of it up.
SHARE_TOLERANCE = 2e-6


@dataclass(frozen=True)
class Running:
    """An exchanger as it was last run, and what holds it back."""

    unit: Exchanger
    equipment: Equipment
    most_positions_kw: Mapping[str, float]
    """How far it may take each of its process streams."""
    used: float = 1.0
    """Below 1, it is throttled to this part of its area, and opens up only to keep its duty."""
    closing_share: float = 1.0
    """Of the way to the target, what a heater or cooler took; it weighs those on parallel branches."""
    min_approach_k: float = 0.0
    """It is throttled to keep this."""


def as_last_run(
    baseline: Baseline, rating: Rating, period: str, unit: Exchanger, equipment: Equipment, now: Case
) -> Running:
    """An exchanger as `rating` has it in a period, put under the conditions of the one-period case `now`."""
    job = rating.in_period(period).exchangers[unit.name]
    most_kw, closing_share = {}, 1.0
    for name, span in zip(unit.match, (job.hot_span, job.cold_span), strict=True):
        if name in now.streams:
            was, stream = baseline.case.in_period(period).streams[name], now.streams[name]
            past_kw = baseline.most_position_kw(unit.name, unit.match, name, period) - was.duty_kw
            most_kw[name] = stream.duty_kw + past_kw * stream.capacity_kw_k / was.capacity_kw_k
            closing_share = (span[1] - span[0]) / max(was.duty_kw - span[0], SETTLED * was.duty_kw)
    used = min(equipment.perform(job).needed_m2 / equipment.area_m2, 1.0)
    return Running(unit, equipment, most_kw, used, closing_share)


class _Plant:
    def __init__(self, case: Case, units: Sequence[Running], pipes: Sequence[Pipe], reserve: float) -> None:
        self.case, self.units, self.reserve = case, {each.unit.name: each for each in units}, reserve
        self.duties_kw = {name: each.unit.duty_kw for name, each in self.units.items()}
        self.pipes = {s: [pipe for pipe in pipes if pipe.stream == s] for s in case.streams}
        self.names_on = {
            s: [n for n, each in self.units.items() if s in each.unit.match] for s in case.streams
        }
        self.traces: dict[str, Trace] = {}
        self.closers: dict[str, list[str]] = {}
        for name, stream in case.streams.items():
            self._retrace(name)
            upstream = self.traces[name].upstream
            served = [n for n in self.names_on[name] if len(self.units[n].most_positions_kw) == 1]
            last = [n for n in served if not any(n in upstream[other] for other in served)]
            self.closers[name] = [] if stream.soft else last
            self._close(name)

    def _retrace(self, stream: str) -> None:
        duties_kw = {name: self.duties_kw[name] for name in self.names_on[stream]}
        traced, faults = trace(self.case.streams[stream], duties_kw, self.pipes[stream])
        assert traced is not None, faults
        self.traces[stream] = traced

    def _close(self, stream: str) -> None:
        """The last heaters or coolers take up what the others leave."""
        closers, total_kw = self.closers[stream], self.case.streams[stream].duty_kw
        left_kw = max(
            total_kw - sum(self.duties_kw[n] for n in self.names_on[stream] if n not in closers), 0.0
        )
        if len(closers) > 1:
            self._retrace(stream)
        traced = self.traces[stream]
        rooms_kw = [traced.flows[n] * max(total_kw - traced.spans[n][0], SETTLED * total_kw) for n in closers]
        weights = [self.units[n].closing_share * kw for n, kw in zip(closers, rooms_kw, strict=True)]
        for name, weight in zip(closers, weights, strict=True):
            self.duties_kw[name] = left_kw * weight / sum(weights)
        self._retrace(stream)

    def _most_kw(self, name: str, stream: str) -> float:
        """What is left of the stream after the exchangers that come first, and of its own branch."""
        traced, closers = self.traces[stream], self.closers[stream]
        first = (
            n
            for n in self.names_on[stream]
            if n != name and n not in closers and name not in traced.upstream[n]
        )
        total_kw = self.case.streams[stream].duty_kw * (1 - self.reserve * bool(closers))
        left_kw = total_kw - sum(self.duties_kw[n] for n in first)
        if traced.upstream[name].intersection(closers):
            return left_kw
        on_branch_kw = (self.units[name].most_positions_kw[stream] - traced.spans[name][0]) * traced.flows[
            name
        ]
        return min(left_kw, on_branch_kw)

    def _duty_kw(self, name: str) -> float:
        running, now_kw = self.units[name], self.duties_kw[name]
        match, usual_kw = running.unit.match, running.unit.duty_kw
        most_kw = min(self._most_kw(name, stream) for stream in running.most_positions_kw)
        traces = [self.traces.get(side) for side in match]
        shares = [traced.flows[name] if traced else 1.0 for traced in traces]

        def shortage(duty_kw: float, used: float) -> float:
            spans: list[Span] = [
                (t.spans[name][0], t.spans[name][0] + duty_kw / t.flows[name]) if t else UTILITY_SPAN
                for t in traces
            ]
            job = rate_job(self.case, match, duty_kw, spans, shares)
            too_close = 1 - job.approach_k / running.min_approach_k if running.min_approach_k else -math.inf
            return max(1 - running.equipment.share(job, used), too_close)

        def allowed_kw(used: float) -> float:
            if usual_kw <= most_kw and abs(shortage(usual_kw, used)) < SHARE_TOLERANCE:
                return usual_kw
            return last_below_zero(lambda kw: shortage(kw, used), 0.0, most_kw, now_kw)

        if most_kw <= 0:
            return 0.0
        duty_kw = allowed_kw(running.used)
        return min(usual_kw, allowed_kw(1.0)) if running.used < 1 and duty_kw < usual_kw else duty_kw

    def scale_kw(self, name: str) -> float:
        return min(self.case.streams[stream].duty_kw for stream in self.units[name].most_positions_kw)

    def settle(self) -> None:
        closing = {name for names in self.closers.values() for name in names}
        stale = set(self.units)
        for _ in range(MOST_SWEEPS):
            if not stale - closing:
                return
            for name in self.units:
                if name in stale and name not in closing:
                    stale.discard(name)
                    before_kw, self.duties_kw[name] = self.duties_kw[name], self._duty_kw(name)
                    for stream in self.units[name].most_positions_kw:
                        self._close(stream)
                        if abs(self.duties_kw[name] - before_kw) > SETTLED * self.scale_kw(name):
                            stale.update(self.names_on[stream])


def operate(case: Case, units: Sequence[Running], pipes: Sequence[Pipe], reserve: float = 0.0) -> Network:
    """`case` has one period. Heaters and coolers keep a share `reserve` of their streams' duties.

    An exchanger that transfers nothing is left out, and its streams pass through it.
    """
    plant = _Plant(case, units, pipes, reserve)
    plant.settle()
    duties_kw = {name: kw for name, kw in plant.duties_kw.items() if kw > IDLE * plant.scale_kw(name)}
    return Network(
        tuple(Exchanger(name, *plant.units[name].unit.match, kw) for name, kw in duties_kw.items()),
        tuple(pipe for pipe in pipes if pipe.stream in case.streams),
    )
