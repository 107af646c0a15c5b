"""Slots: the places where the model may put an exchanger, and the job that each has in each period."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from henmodel.case.network import Exchanger
from henmodel.case.settings import Match
from henmodel.milp.layout.cells import HeatCell, Intervals, counter_current, intervals_over
from henmodel.milp.layout.pieces import Piece
from henmodel.network.rating import Pair, RatedExchanger, Span

HOT, COLD = 0, 1
NEW = ""
"""Stands for a new exchanger among the names of existing ones."""


@dataclass(frozen=True)
class KnownJob:
    """What the reference's exchanger in a slot does in one period."""

    duty_kw: float
    rated: RatedExchanger
    flows: Pair
    """Its shares of its two streams."""

    @property
    def spans(self) -> tuple[Span, Span]:
        return self.rated.hot_span, self.rated.cold_span


@dataclass(frozen=True, eq=False)
class SlotJob:
    """Where a slot can pass heat in one period."""

    number: int
    period: str
    sides: tuple[Intervals, Intervals]
    """The intervals within reach on an open stream; the slices of any other side."""
    cells: tuple[HeatCell, ...]
    known: KnownJob | None
    stream_sides: tuple[int, ...]
    """Those that are not a utility."""

    @cached_property
    def area_factor(self) -> float:
        """Exact area over the grid's area, for the known job."""
        if self.known is None:
            return 1.0
        shares = counter_current(self.sides, self.known.spans)
        m2_per_kw = sum(shares.get(cell.intervals, 0.0) * cell.m2_per_kw for cell in self.cells)
        is_on_grid = sum(shares.get(cell.intervals, 0.0) for cell in self.cells) > 0.99
        return self.known.rated.area_m2 / (self.known.duty_kw * m2_per_kw) if is_on_grid else 1.0

    def occupied(self, side: int) -> range:
        """The intervals over which the known job runs; empty without one."""
        return intervals_over(self.sides[side], self.known.spans[side]) if self.known else range(0)

    @cached_property
    def most_area_m2(self) -> float:
        """The area if every interval of one process stream gave all its heat where that takes most."""
        bounds = []
        for side in self.stream_sides:
            worst: dict[int, float] = {}
            for cell in self.cells:
                worst[cell.intervals[side]] = max(worst.get(cell.intervals[side], 0.0), cell.m2_per_kw)
            bounds.append(sum(self.sides[side][m].length * m2_per_kw for m, m2_per_kw in worst.items()))
        return min(bounds) * self.area_factor * (1 + 1e-3)


@dataclass(frozen=True, eq=False)
class Slot:
    number: int
    match: Match
    zone: int
    jobs: tuple[SlotJob, ...]
    """For the periods in which it can work."""
    home_of: str | None
    """The existing exchanger that stays here if it stays on its match."""
    occupant: Exchanger | None
    """The reference's exchanger."""
    occupant_hardware: str | None
    """Its name if it exists today, or else `NEW`."""
    is_tied: bool
    """On a closed stream, which fixes its occupant and duties."""
    pieces: Mapping[str, tuple[Piece, ...]]
    """The prices of each exchanger that could serve here."""

    @property
    def known_m2(self) -> float:
        """The counter-current area of the occupant's largest job."""
        return max(job.known.rated.area_m2 if job.known else 0.0 for job in self.jobs)
