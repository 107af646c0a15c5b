"""Process streams and utilities."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal

Kind = Literal["hot", "cold"]


@dataclass(frozen=True)
class Segment:
    """A stretch of constant heat capacity; equal temperatures mean condensing or boiling."""

    t_in_c: float
    t_out_c: float
    duty_kw: float
    h_kw_m2k: float
    fouling_m2k_kw: float = 0.0


@dataclass(frozen=True)
class Profile:
    """Temperature against position: the kW moved since supply, or 0 to 1 along a utility.

    Past its end it keeps its last segment's slope and resistance.
    """

    positions: tuple[float, ...]
    temperatures_c: tuple[float, ...]
    resistances_m2k_kw: tuple[float, ...]
    films_m2k_kw: tuple[float, ...]
    """The part of each resistance that is not fouling, and so follows the flow."""

    @classmethod
    def of(cls, segments: tuple[Segment, ...]) -> "Profile":
        return cls(
            (0.0, *accumulate(s.duty_kw for s in segments)),
            (segments[0].t_in_c, *(s.t_out_c for s in segments)),
            tuple(1 / s.h_kw_m2k + s.fouling_m2k_kw for s in segments),
            tuple(1 / s.h_kw_m2k for s in segments),
        )

    def _segment(self, position: float) -> int:
        return bisect_left(self.positions, position, 1, len(self.positions) - 1) - 1

    def temperature_c(self, position: float) -> float:
        k = self._segment(position)
        share = (position - self.positions[k]) / (self.positions[k + 1] - self.positions[k])
        return self.temperatures_c[k] + max(share, 0.0) * (
            self.temperatures_c[k + 1] - self.temperatures_c[k]
        )

    def resistance_m2k_kw(self, position: float) -> float:
        return self.resistances_m2k_kw[self._segment(position)]

    def film_m2k_kw(self, position: float) -> float:
        return self.films_m2k_kw[self._segment(position)]


@dataclass(frozen=True)
class Stream:
    name: str
    kind: Kind
    segments: tuple[Segment, ...]
    dt_contribution_k: float | None = None
    """Its part of an exchanger's closest approach; by default half of `dt_min`."""
    soft: bool = False
    """It may end short of its target at no cost."""
    flow_factor: float = 1.0
    """Its flow against the table's, which its segments' duties already hold."""

    @cached_property
    def profile(self) -> Profile:
        return Profile.of(self.segments)

    @property
    def duty_kw(self) -> float:
        return self.profile.positions[-1]

    @property
    def capacity_kw_k(self) -> float:
        """Its mean heat capacity, which stands for its flow; the duty of a stream that only changes phase."""
        return self.duty_kw / (abs(self.segments[-1].t_out_c - self.segments[0].t_in_c) or 1.0)

    def heat_until_kw(self, temperature_c: float, inclusive: bool = True) -> float:
        """Heat moved from supply to a temperature; `inclusive` counts a phase change right at it."""
        sign = 1 if self.kind == "cold" else -1
        heat_kw = 0.0
        for segment, (start, end) in zip(self.segments, pairwise(self.profile.temperatures_c), strict=True):
            reach, length = sign * (temperature_c - start), abs(end - start)
            if length > 0:
                heat_kw += segment.duty_kw * min(max(reach / length, 0.0), 1.0)
            elif reach > 1e-9 or (inclusive and reach > -1e-9):
                heat_kw += segment.duty_kw
        return heat_kw


@dataclass(frozen=True)
class Utility:
    name: str
    kind: Kind
    t_in_c: float
    t_out_c: float
    h_kw_m2k: float
    price_per_kw_yr: float
    fouling_m2k_kw: float = 0.0
    co2_t_per_kw_yr: float = 0.0
    capacity_kw: float | None = None
    dt_contribution_k: float | None = None

    @cached_property
    def profile(self) -> Profile:
        return Profile.of((Segment(self.t_in_c, self.t_out_c, 1.0, self.h_kw_m2k, self.fouling_m2k_kw),))
