"""Work out the duties that the exchanger table leaves out: from outlet temperatures, balances or areas."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from henmodel.case.case import Case
from henmodel.case.streams import Stream
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.exchangers import SIDES, ExchangerEntry
from henmodel.inputs.plant.plant import Plant
from henmodel.network.rating import UTILITY_SPAN, Span, Trace, rate_job, trace
from henmodel.network.shells import Equipment, ShellGroup, sides_built_for

MOST_SWEEPS = 1000
SETTLED = 1e-11
# Branch flows are shares of duties, so while iterating no duty may be zero.
LEAST_SHARE = 1e-9


class _Simulation:
    """Each missing duty has one rule; the rules are applied in turn until no duty moves."""

    def __init__(self, plant: Plant, case: Case) -> None:
        self.routes, self.streams, self.case = plant.routes, case.streams, case
        self.entries = {name: e for name, e in plant.exchangers.items() if e.row.get("duty_kw") != 0}
        self.duties_kw: dict[str, float] = {
            n: e.row.get("duty_kw", 1e-3 * self.scale_kw(e)) for n, e in self.entries.items()
        }
        self.closers = {
            stream: name
            for stream, route in self.routes.items()
            for name in route.exchangers
            if name in self.entries and self._is_left_to_balance(self.entries[name], case.streams[stream])
        }

    @staticmethod
    def _is_left_to_balance(entry: ExchangerEntry, stream: Stream) -> bool:
        is_given = "duty_kw" in entry.row.values or entry.outlet_c(stream.kind) is not None
        return entry.has_utility and not is_given

    def scale_kw(self, entry: ExchangerEntry) -> float:
        return min(self.streams[side].duty_kw for side in entry.match if side in self.streams)

    def _on(self, stream: str) -> dict[str, float]:
        return {n: self.duties_kw[n] for n in self.routes[stream].exchangers if n in self.duties_kw}

    def _trace(self, stream: str) -> Trace:
        duties_kw = self._on(stream)
        traced, _ = trace(self.streams[stream], duties_kw, list(self.routes[stream].pipes(duties_kw)))
        assert traced is not None, "routes are checked when they are read"
        return traced

    def _inlet(self, name: str, stream: str) -> tuple[float, float]:
        """The position at which a stream enters an exchanger, and the share of its flow that does."""
        pipes = self.routes[stream].pipes(self._on(stream))
        return self._trace(stream).spans[name][0], sum(p.fraction for p in pipes if p.target == name)

    def _follows_closer(self, name: str, stream: str) -> bool:
        return self.closers.get(stream) in self._trace(stream).upstream[name]

    def _by_balance(self, name: str, stream: str) -> float:
        return self.streams[stream].duty_kw - sum(kw for n, kw in self._on(stream).items() if n != name)

    def _by_outlet(self, name: str, stream: str, outlet_c: float) -> float:
        position, flow = self._inlet(name, stream)
        last = self.streams[stream].segments[-1]
        # Only a branch can pass the target, to be mixed back.
        past = (outlet_c - last.t_out_c) / (last.t_out_c - last.t_in_c or math.inf) if flow < 1 else 0.0
        return (
            self.streams[stream].heat_until_kw(outlet_c) + max(past, 0.0) * last.duty_kw - position
        ) * flow

    def _room_kw(self, name: str, stream: str) -> float:
        """The most that an exchanger can move before the stream is at its target."""
        position, flow = self._inlet(name, stream)
        room_kw = (self.streams[stream].duty_kw - position) * flow
        if self._follows_closer(name, stream):
            return room_kw + self.duties_kw[self.closers[stream]]
        if self.routes[stream].drawn and stream not in self.closers:
            return max(room_kw, self._by_balance(name, stream))
        return room_kw

    def _by_area(self, entry: ExchangerEntry, area_m2: float) -> float:
        """An exchanger that could take a stream past its target is held at the target, as by a bypass."""
        from scipy.optimize import brentq  # Slow to load, and only this rule needs it.

        inlets = {side: self._inlet(entry.name, side) for side in entry.match if side in self.streams}
        most_kw = min(self._room_kw(entry.name, side) for side in inlets)
        least_kw = LEAST_SHARE * self.scale_kw(entry)
        shares = [inlets[side][1] if side in inlets else 1.0 for side in entry.match]
        own, multipass = entry.hardware, self.case.is_multipass(entry.name)

        def span(side: str, duty_kw: float) -> Span:
            if side not in inlets:
                return UTILITY_SPAN
            position, flow = inlets[side]
            return position, position + duty_kw / flow

        def spare(duty_kw: float) -> float:
            job = rate_job(self.case, entry.match, duty_kw, [span(s, duty_kw) for s in entry.match], shares)
            sides = sides_built_for([job], (0.0, 0.0), (0.0, 0.0), (own.hot_h_factor, own.cold_h_factor))
            share = Equipment(ShellGroup(area_m2, own.shells, multipass, sides)).share(job)
            return share / (share + 1) - 0.5

        if most_kw <= least_kw or spare(least_kw) <= 0:
            return 0.0
        return most_kw if spare(most_kw) >= 0 else float(brentq(spare, least_kw, most_kw, rtol=1e-14))

    def _outlet_tells_duty(self, entry: ExchangerEntry, stream: Stream, outlet_c: float) -> bool:
        """Not inside a phase change, nor where the flow or the inlet itself depends on this duty."""
        before_kw, after_kw = (stream.heat_until_kw(outlet_c, inclusive) for inclusive in (False, True))
        route = self.routes[stream.name]
        ends_stream = route.exchangers[-1] == entry.name and math.isclose(after_kw, stream.duty_kw)
        is_free = not route.is_parallel(entry.name) and not self._follows_closer(entry.name, stream.name)
        return is_free and (before_kw == after_kw or ends_stream)

    def rule(self, entry: ExchangerEntry) -> tuple[str, Callable[[], float]] | None:
        """What the duty follows from, and how."""
        for side, name in zip(SIDES, entry.match, strict=True):
            outlet_c = entry.outlet_c(side)
            if self.closers.get(name) == entry.name:
                return "balance", partial(self._by_balance, entry.name, name)
            stream = self.streams.get(name)
            if stream and outlet_c is not None and self._outlet_tells_duty(entry, stream, outlet_c):
                return f"{side}_out_c", partial(self._by_outlet, entry.name, name, outlet_c)
        area_m2 = entry.hardware.area_m2
        return None if area_m2 is None else ("area_m2", partial(self._by_area, entry, area_m2))

    def settle(self, rules: Mapping[str, Callable[[], float]]) -> bool:
        for _ in range(MOST_SWEEPS):
            moved = 0.0
            for name, rule in rules.items():
                scale_kw = self.scale_kw(self.entries[name])
                duty_kw = max(rule(), LEAST_SHARE * scale_kw)
                moved = max(moved, abs(duty_kw - self.duties_kw[name]) / scale_kw)
                self.duties_kw[name] = duty_kw
            if moved < SETTLED:
                return True
        return False


def _report_no_rule(entry: ExchangerEntry, findings: Findings) -> None:
    if any(entry.outlet_c(side) is not None for side in SIDES):
        cause = (
            f"the outlet temperature of {entry.name} does not fix its duty, as it is a utility's, or lies "
            "in a phase change, on a parallel branch, or after a utility exchanger without a duty"
        )
    else:
        cause = f"{entry.name} has no duty"
    findings.fault(entry.row.at("duty_kw"), f"{cause}; give its duty, an outlet temperature or its area")


def evident_duties(plant: Plant) -> dict[str, float]:
    """Those that are given or follow from one stream's balance, for checking a plant that has faults."""
    entries = plant.exchangers
    duties_kw = {name: e.row.get("duty_kw") for name, e in entries.items() if "duty_kw" in e.row.values}
    for stream, route in plant.routes.items():
        missing = [name for name in route.exchangers if name not in duties_kw]
        if len(missing) == 1 and entries[missing[0]].has_utility:
            taken_kw = sum(duties_kw.get(name, 0.0) for name in route.exchangers)
            duties_kw[missing[0]] = max(plant.streams[stream].duty_kw - taken_kw, 0.0)
    return duties_kw


def find_duties(plant: Plant, case: Case, findings: Findings) -> dict[str, float] | None:
    """The duty of each exchanger of a whole plant, 0 for an idle one; None after a fault."""
    entries, faults_before = plant.exchangers, len(findings.faults)
    simulation = _Simulation(plant, case)
    sources, rules = {}, {}
    for name in (name for name, entry in entries.items() if "duty_kw" not in entry.row.values):
        if found := simulation.rule(entries[name]):
            sources[name], rules[name] = found
        else:
            _report_no_rule(entries[name], findings)
    sheet = plant.place
    if len(findings.faults) == faults_before and not simulation.settle(rules):
        findings.fault(
            sheet, "the outlet temperatures and areas settle on no set of duties; give more duties"
        )
    if len(findings.faults) > faults_before:
        return None
    duties_kw = {name: simulation.duties_kw.get(name, 0.0) for name in entries}
    for name, source in sources.items():
        if duties_kw[name] > 1e-6 * simulation.scale_kw(entries[name]):
            continue
        duties_kw[name] = 0.0
        if source != "balance" and not entries[name].has_utility:
            cause = f"{name} gets no duty from this, given the temperatures at which its streams arrive"
            findings.fault(entries[name].row.at(source), f"{cause}; check it and the order of the exchangers")
    if by_area := [name for name, source in sources.items() if source == "area_m2"]:
        findings.warn(sheet, f"the duties of {', '.join(by_area)} are worked out from their areas")
    for name in (
        name for name in by_area if case.is_multipass(name) and "shells" not in entries[name].row.values
    ):
        cause = f"the duty of {name} depends on its number of shells, which is taken as 1"
        findings.warn(entries[name].row.at("shells"), f"{cause}; state it")
    return None if len(findings.faults) > faults_before else duties_kw
