"""The problem table: process heat cascaded down the shifted temperature scale."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from henmodel.case.case import Case
from henmodel.case.streams import Profile, Stream

Array = NDArray[np.float64]
LEVEL_DECIMALS = 10
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Cascade:
    """The grand composite curve, hottest first. A temperature appears twice where a phase changes."""

    shifted_c: tuple[float, ...]
    heat_flow_kw: tuple[float, ...]
    pinches_shifted_c: tuple[float, ...]
    """Hottest first; empty for a threshold problem."""
    streams: Mapping[str, Stream]
    """Those that it holds. A soft stream goes only as far as it saves utility, or is left out."""

    @property
    def hot_utility_kw(self) -> float:
        return self.heat_flow_kw[0]

    @property
    def cold_utility_kw(self) -> float:
        return self.heat_flow_kw[-1]


def level_shift_k(case: Case, name: str) -> float:
    """What to add to a real temperature of a stream or utility to get the shifted one."""
    kind = (case.streams.get(name) or case.utilities[name]).kind
    return case.contribution_k(name) * (1 if kind == "cold" else -1)


def common_contribution_k(case: Case) -> float | None:
    """None if the streams' contributions differ: a pinch then has no one pair of real temperatures."""
    first, *others = {case.contribution_k(name) for name in case.streams}
    return None if others else first


def heat_above_kw(case: Case, stream_name: str, shifted_c: float, inclusive: bool = False) -> float:
    """A stream's heat above a shifted temperature; `inclusive` counts a phase change right at it."""
    stream = case.streams[stream_name]
    real_c = shifted_c - level_shift_k(case, stream_name)
    if stream.kind == "hot":
        return stream.heat_until_kw(real_c, inclusive)
    return stream.duty_kw - stream.heat_until_kw(real_c, not inclusive)


def counts_as_above(case: Case, shifted_c: float) -> bool:
    """Whether a phase change right at a temperature lies above it, to leave the least heat to cross."""
    latent_kw = sum(
        (heat_above_kw(case, name, shifted_c, True) - heat_above_kw(case, name, shifted_c, False))
        * (1 if stream.kind == "hot" else -1)
        for name, stream in case.streams.items()
    )
    return latent_kw < 0


class Scale:
    """Every temperature at which some profile bends, hottest first: just above each, then just below."""

    def __init__(self, shifted: Iterable[tuple[Profile, float]]) -> None:
        levels_c = [t + shift for profile, shift in shifted for t in profile.temperatures_c]
        self._rising_c = np.unique(np.round(levels_c, LEVEL_DECIMALS))
        self.levels_c: Array = np.repeat(self._rising_c[::-1], 2)

    def above(self, profile: Profile, shift_k: float) -> Array:
        """How much of a profile's heat lies above each level."""
        ends_c = np.round(np.add(profile.temperatures_c, shift_k), LEVEL_DECIMALS)
        heats = np.diff(profile.positions)
        if ends_c[0] > ends_c[-1]:
            ends_c, heats = ends_c[::-1], heats[::-1]
        is_latent = np.diff(ends_c) == 0
        sensible = np.append(np.cumsum(np.where(is_latent, 0.0, heats)[::-1])[::-1], 0.0)
        steps = np.zeros(len(self.levels_c))
        places = len(steps) - 1 - 2 * np.searchsorted(self._rising_c, ends_c[1:][is_latent])
        np.add.at(steps, places, heats[is_latent])
        above: Array = np.interp(self.levels_c, ends_c, sensible) + np.cumsum(steps)
        return above


def _flows_kw(case: Case, streams: Iterable[Stream], scale: Scale) -> Array:
    surplus_kw = np.zeros(len(scale.levels_c))
    for stream in streams:
        sign = 1 if stream.kind == "hot" else -1
        surplus_kw += sign * scale.above(stream.profile, level_shift_k(case, stream.name))
    return surplus_kw - float(surplus_kw.min())


def _scale(case: Case, streams: Iterable[Stream]) -> Scale:
    return Scale((stream.profile, level_shift_k(case, stream.name)) for stream in streams)


def _cut_short(stream: Stream, duty_kw: float) -> Stream:
    segments = []
    for segment, start_kw in zip(stream.segments, stream.profile.positions, strict=False):
        if start_kw + segment.duty_kw <= duty_kw + NEGLIGIBLE * stream.duty_kw:
            segments.append(segment)
        elif start_kw < duty_kw - NEGLIGIBLE * stream.duty_kw:
            end_c = stream.profile.temperature_c(duty_kw)
            segments.append(replace(segment, t_out_c=end_c, duty_kw=duty_kw - start_kw))
    return replace(stream, segments=tuple(segments))


def _most_favourable(case: Case) -> list[Stream]:
    """All the heat that is on offer, against only what must be heated."""
    return [stream for stream in case.streams.values() if stream.kind == "hot" or not stream.soft]


def _streams_at_target(case: Case) -> Mapping[str, Stream]:
    """Soft hot streams give all that saves heating, and no more; soft cold ones then take what is spare."""
    soft = sorted((s for s in case.streams.values() if s.soft), key=lambda s: s.kind == "cold")
    if not soft:
        return case.streams
    scale, streams = _scale(case, case.streams.values()), dict(case.streams)
    flows_kw = _flows_kw(case, _most_favourable(case), scale)
    for stream in soft:
        above_kw = scale.above(stream.profile, level_shift_k(case, stream.name))
        if stream.kind == "hot":
            used_kw = max(float((above_kw - flows_kw).max()), 0.0)
            flows_kw -= np.maximum(above_kw - used_kw, 0.0)
        else:
            below_kw = stream.duty_kw - above_kw
            used_kw = min(float((flows_kw + below_kw).min()), stream.duty_kw)
            flows_kw -= np.maximum(used_kw - below_kw, 0.0)
        streams[stream.name] = _cut_short(stream, used_kw)
    return {name: stream for name, stream in streams.items() if stream.segments}


def _curve(case: Case, streams: Collection[Stream]) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Shifted temperatures, and the heat that flows past each."""
    tolerance_kw = NEGLIGIBLE * sum(stream.duty_kw for stream in case.streams.values())
    scale = _scale(case, streams or case.streams.values())
    flows_kw = _flows_kw(case, streams, scale)
    is_shown = np.ones(len(flows_kw), dtype=bool)
    is_shown[1::2] = np.abs(flows_kw[1::2] - flows_kw[::2]) > tolerance_kw
    flows = tuple(np.where(flows_kw > tolerance_kw, flows_kw, 0.0)[is_shown].tolist())
    return tuple(scale.levels_c[is_shown].tolist()), flows


def cascade(case: Case) -> Cascade:
    """Of one period."""
    streams = _streams_at_target(case)
    shifted, flows = _curve(case, streams.values())
    pinches = dict.fromkeys(t for t, flow in zip(shifted[1:-1], flows[1:-1], strict=True) if flow == 0)
    if any(stream.soft for stream in case.streams.values()):
        # Cutting a soft stream short also stops the flow, but that holds no recovery back.
        levels_c, spare_kw = _curve(case, _most_favourable(case))
        true_c = {t for t, kw in zip(levels_c, spare_kw, strict=True) if kw == 0}
        pinches = dict.fromkeys(t for t in pinches if t in true_c)
    return Cascade(shifted, flows, tuple(pinches) if streams else (), streams)
