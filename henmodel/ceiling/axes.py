"""A stream or utility cut into intervals. Heat at a position is shared between its interval's two nodes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from henmodel.case.streams import Profile
from henmodel.ceiling.program import Floats, Indices

LEAST_SHARE = 1e-6


@dataclass(frozen=True)
class Axis:
    """Neighbouring intervals share a node, except at a break, where resistance or the worth of heat jumps."""

    profile: Profile
    positions: Floats
    """Of the nodes; a break has two."""

    @classmethod
    def of(cls, profile: Profile, end: float) -> "Axis":
        """One interval for each segment. The last goes on to `end`."""
        return cls(profile, np.repeat([*profile.positions[:-1], end], 2)[1:-1])

    def divided(self, parts: Indices) -> "Axis":
        """With each interval cut into so many equal ones."""
        ends = zip(self.positions[self.starts], self.positions[self.starts + 1], parts, strict=True)
        added = [np.linspace(start, end, count + 1)[1:-1] for start, end, count in ends]
        return Axis(self.profile, np.sort(np.concatenate([self.positions, *added])))

    def broken(self, breaks: Iterable[float]) -> "Axis":
        positions = self.positions
        for position in breaks:
            if (
                0 < position < positions[-1]
                and np.abs(positions - position).min() > LEAST_SHARE * positions[-1]
            ):
                positions = np.sort(np.append(positions, [position, position]))
        return Axis(self.profile, positions)

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def starts(self) -> Indices:
        """Each interval's first node."""
        return np.flatnonzero(np.diff(self.positions) > 0)

    @cached_property
    def temperatures_c(self) -> Floats:
        return np.array([self.profile.temperature_c(position) for position in self.positions])

    @cached_property
    def widths_k(self) -> Floats:
        return np.abs(np.diff(self.temperatures_c))[self.starts]

    @cached_property
    def resistances_m2k_kw(self) -> Floats:
        by_node = np.empty(len(self))
        for node in self.starts:
            by_node[node : node + 2] = self.profile.resistance_m2k_kw(self.positions[node : node + 2].mean())
        return by_node

    def weights(self, until: float = np.inf) -> Floats:
        """What each node gets of heat that lies evenly from the supply to a position."""
        widths = np.diff(self.positions)[self.starts]
        covered = np.clip(until - self.positions[self.starts], 0.0, widths)
        by_node = np.zeros(len(self))
        by_node[self.starts + 1] += covered**2 / (2 * widths)
        by_node[self.starts] += covered - covered**2 / (2 * widths)
        return by_node


def positions_at(profile: Profile, temperature_c: float) -> list[float]:
    """Where a profile passes a temperature, within a segment."""
    return [
        start + (end - start) * (temperature_c - start_c) / (end_c - start_c)
        for (start, end), (start_c, end_c) in zip(
            pairwise(profile.positions), pairwise(profile.temperatures_c), strict=True
        )
        if min(start_c, end_c) < temperature_c < max(start_c, end_c)
    ]
