"""Which part of the plant is open to change, and what the rest contributes as constants."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from henmodel.case.network import Exchanger, Network
from henmodel.case.settings import Match
from henmodel.milp.request import Request
from henmodel.network.assessment import piping_capital, plan_work
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes, find_changes
from henmodel.network.economics import utility_loads_kw
from henmodel.network.rating import Rating, rate


@dataclass(frozen=True)
class Scope:
    baseline: Baseline
    reference: Network
    """The start, or else today's network: the grid's areas are calibrated to it."""
    rating: Rating
    open_streams: tuple[str, ...]

    @classmethod
    def of(cls, baseline: Baseline, request: Request) -> "Scope":
        case = baseline.case
        reference = request.start or case.today
        rating = baseline.rating if reference == case.today else rate(case, reference)
        wanted = case.streams if request.open_streams is None else request.open_streams
        if not reference.exchangers and set(wanted) != set(case.streams):
            raise ValueError("closing a stream needs a start")
        return cls(baseline, reference, rating, tuple(sorted(wanted)))

    def is_closed(self, side: str) -> bool:
        return side in self.baseline.case.streams and side not in self.open_streams

    def is_free(self, match: Match) -> bool:
        """Whether exchangers may come and go on a match."""
        return self.touches(match) and not any(map(self.is_closed, match))

    def touches(self, match: Match) -> bool:
        return any(side in self.open_streams for side in match)

    @cached_property
    def changes(self) -> Changes:
        return find_changes(self.baseline, self.reference, self.rating)

    @cached_property
    def outside(self) -> tuple[Exchanger, ...]:
        """The reference's exchangers on no open stream."""
        return tuple(e for e in self.reference.exchangers if not self.touches(e.match))

    @cached_property
    def free_hardware(self) -> tuple[str, ...]:
        """Existing exchangers that the model may place: those on a free match, or removed from one."""
        where = self.baseline.home | {e.name: e.match for e in self.reference.exchangers}
        return tuple(sorted(name for name in self.baseline.home if self.is_free(where[name])))

    @cached_property
    def outside_changes(self) -> Changes:
        names, changes = {e.name for e in self.outside}, self.changes
        return Changes(
            new=tuple(name for name in changes.new if name in names),
            relocated=tuple(name for name in changes.relocated if name in names),
            removed=tuple(name for name in changes.removed if name not in self.free_hardware),
            repiped=tuple(name for name in changes.repiped if name in names),
            new_splits=Counter({s: n for s, n in changes.new_splits.items() if self.is_closed(s)}),
        )

    @cached_property
    def outside_capital(self) -> float:
        work = plan_work(self.baseline, Network(self.outside), self.rating, self.outside_changes)
        capital = piping_capital(self.baseline, self.outside_changes) + sum(w.capital for w in work.values())
        if math.isinf(capital):
            raise ValueError("the start breaks an area limit outside the open streams")
        return capital

    @cached_property
    def outside_loads_kw(self) -> dict[str, float]:
        return utility_loads_kw(self.baseline.case, Network(self.outside))
