"""Which part of the plant is open to change, and what the rest contributes as constants."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from henmodel.case.network import Network
from henmodel.case.settings import Match
from henmodel.milp.request import Request
from henmodel.network.acts import Act
from henmodel.network.assessment import Assessment, equip
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes, find_changes, list_acts
from henmodel.network.economics import Weights, utility_loads_kw
from henmodel.network.rating import Rating, rate


@dataclass(frozen=True)
class Scope:
    baseline: Baseline
    reference: Network
    """The start, or else today's network: the grid's areas are calibrated to it."""
    rating: Rating
    open_streams: tuple[str, ...]
    weights: Weights

    @classmethod
    def of(cls, baseline: Baseline, request: Request) -> "Scope":
        case = baseline.case
        reference = request.start or case.today
        rating = baseline.rating if reference == case.today else rate(case, reference)
        wanted = case.streams if request.open_streams is None else request.open_streams
        if not reference.exchangers and set(wanted) != set(case.streams):
            raise ValueError("closing a stream needs a start")
        return cls(baseline, reference, rating, tuple(sorted(wanted)), request.weights)

    def is_closed(self, side: str) -> bool:
        return side in self.baseline.case.streams and side not in self.open_streams

    def is_free(self, match: Match) -> bool:
        """Whether exchangers may come and go on a match."""
        return self.touches(match) and not any(map(self.is_closed, match))

    def touches(self, match: Match) -> bool:
        return any(side in self.open_streams for side in match)

    def may_branch(self, stream: str) -> bool:
        return self.baseline.case.may_split(stream) or self.baseline.branches[stream] > 0

    def may_mix_unevenly(self, stream: str) -> bool:
        return self.may_branch(stream) and stream not in self.baseline.case.settings.isothermal_mixing

    @cached_property
    def changes(self) -> Changes:
        return find_changes(self.baseline, self.reference, self.rating)

    @cached_property
    def equipped(self) -> Assessment:
        """The reference with its hardware and pressure drops."""
        return equip(self.baseline, self.reference, self.rating, self.changes, self.weights)

    @cached_property
    def outside(self) -> Network:
        """The reference's exchangers on no open stream, without their pipes."""
        return Network.over(
            {
                period: Network(tuple(e for e in network.exchangers if not self.touches(e.match)))
                for period, network in self.reference.by_period.items()
            }
        )

    @cached_property
    def free_hardware(self) -> tuple[str, ...]:
        """Existing exchangers that the model may place: those on a free match, or removed from one."""
        where = self.baseline.home | {e.name: e.match for e in self.reference.exchangers}
        return tuple(sorted(name for name in self.baseline.home if self.is_free(where[name])))

    @cached_property
    def outside_acts(self) -> Counter[Act]:
        names, changes = {e.name for e in self.outside.exchangers}, self.changes
        splits, moved = (
            Counter({stream: count for stream, count in counts.items() if self.is_closed(stream)})
            for counts in (changes.new_splits, changes.moved_branches)
        )
        outside = Changes(
            removed=tuple(name for name in changes.removed if name not in self.free_hardware),
            repiped=tuple(name for name in changes.repiped if name in names),
            new_splits=splits,
            moved_branches=moved,
        )
        return list_acts(self.baseline, self.outside, outside)

    @cached_property
    def outside_area_capital(self) -> float:
        capital = 0.0
        for unit in self.outside.exchangers:
            work = self.equipped.work[unit.name]
            if math.isinf(work.capital):
                raise ValueError("the start breaks an area limit outside the open streams")
            capital += self.baseline.terms(unit.name, unit.match).cost(work.quantities)
        return capital

    @cached_property
    def outside_loads_kw(self) -> dict[str, float]:
        return utility_loads_kw(self.baseline.case, self.outside)
