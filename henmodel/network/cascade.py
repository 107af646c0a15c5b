"""The problem table: process heat cascaded down the shifted temperature scale."""

from dataclasses import dataclass

from henmodel.case.case import Case


@dataclass(frozen=True)
class Cascade:
    """The grand composite curve, hottest first. A temperature appears twice where a phase changes."""

    shifted_c: tuple[float, ...]
    heat_flow_kw: tuple[float, ...]
    pinches_shifted_c: tuple[float, ...]
    """Hottest first; empty for a threshold problem."""

    @property
    def hot_utility_kw(self) -> float:
        return self.heat_flow_kw[0]

    @property
    def cold_utility_kw(self) -> float:
        return self.heat_flow_kw[-1]


def shift_k(case: Case, kind: str) -> float:
    """What to add to a real temperature to get the shifted one."""
    return case.settings.dt_min / 2 * (1 if kind == "cold" else -1)


def heat_above_kw(case: Case, stream_name: str, shifted_c: float, inclusive: bool = False) -> float:
    """A stream's heat above a shifted temperature; `inclusive` counts a phase change right at it."""
    stream = case.streams[stream_name]
    real_c = shifted_c - shift_k(case, stream.kind)
    if stream.kind == "hot":
        return stream.heat_until_kw(real_c, inclusive)
    return stream.duty_kw - stream.heat_until_kw(real_c, not inclusive)


def surplus_above_kw(case: Case, shifted_c: float, inclusive: bool = False) -> float:
    """Hot streams' heat less cold streams' need, above a shifted temperature."""
    return sum(
        heat_above_kw(case, name, shifted_c, inclusive) * (1 if stream.kind == "hot" else -1)
        for name, stream in case.streams.items()
    )


def cascade(case: Case) -> Cascade:
    streams = case.streams.values()
    tolerance_kw = 1e-9 * sum(stream.duty_kw for stream in streams)
    levels = {round(t + shift_k(case, s.kind), 10) for s in streams for t in s.profile.temperatures_c}
    points: list[tuple[float, float]] = []
    for level in sorted(levels, reverse=True):
        before, after = (surplus_above_kw(case, level, inclusive) for inclusive in (False, True))
        points += [(level, before)] + [(level, after)] * (abs(after - before) > tolerance_kw)
    least = min(surplus for _, surplus in points)
    flows = tuple(surplus - least if surplus - least > tolerance_kw else 0.0 for _, surplus in points)
    shifted = tuple(level for level, _ in points)
    pinches = dict.fromkeys(t for t, flow in zip(shifted[1:-1], flows[1:-1], strict=True) if flow == 0)
    return Cascade(shifted, flows, tuple(pinches))
