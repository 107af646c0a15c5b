"""The temperatures of a candidate, by which moves find spots that suit each other."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from henmodel.refine import piping as pipe
from henmodel.refine.candidate import Candidate
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel.arrays import COLD, HOT, INLET

LEAST_SPREAD_K = 8.0


class Levels:
    """Many edits are made of one candidate, so what is worked out for one is kept for the next."""

    def __init__(self, catalogue: Catalogue, candidate: Candidate) -> None:
        self.candidate, self._catalogue = candidate, catalogue
        self._nodes: dict[object, tuple[list[float], list[float]]] = {}

    def nodes(
        self, piping: pipe.Piping, states: Mapping[int, Sequence[float]]
    ) -> tuple[list[float], list[float]]:
        """Each node's position in kW, and its temperature."""
        if (known := self._nodes.get(piping.edges)) is None:
            positions_kw = pipe.node_positions_kw(piping, states)
            temperatures_c = list(map(self._catalogue.profiles[piping.stream].temperature_c, positions_kw))
            known = self._nodes[piping.edges] = positions_kw, temperatures_c
        return known

    def outlet_c(self, unit: int, side: int, state: Sequence[float]) -> float:
        profile = self._catalogue.profiles[self._catalogue.units[unit].place[side]]
        return profile.temperature_c(state[INLET + 2 * side + 1])

    @cached_property
    def middles_c(self) -> dict[int, tuple[float, float]]:
        """Of each unit's hot and cold side."""
        profiles, known = self._catalogue.profiles, self._catalogue.units
        return {
            unit: (
                profiles[known[unit].place[HOT]].temperature_c((state[INLET] + state[INLET + 1]) / 2),
                profiles[known[unit].place[COLD]].temperature_c((state[INLET + 2] + state[INLET + 3]) / 2),
            )
            for unit, state in self.candidate.states.items()
        }

    @cached_property
    def spread_k(self) -> float:
        """The usual temperature difference between two streams here, which a good new match will have too."""
        known = self._catalogue.units
        between = [hot - cold for u, (hot, cold) in self.middles_c.items() if len(known[u].streams) > 1]
        every = between or [hot - cold for hot, cold in self.middles_c.values()] or [0.0]
        return max(sorted(every)[len(every) // 2], LEAST_SPREAD_K)
