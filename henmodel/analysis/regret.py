"""Which design holds up if prices or conditions turn out otherwise."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from henmodel.analysis.cross_rating import CrossRating
from henmodel.analysis.grouping import Flags, Floats, group_numbers
from henmodel.analysis.price_sets import PriceSet
from henmodel.case.network import Network
from henmodel.network.assessment import Assessment
from henmodel.results.parquet import Row
from henmodel.results.tables import merit_figure

MOST_ROWS = 1_000_000
MOST_SIMULATIONS = 4000


def design_key(assessment: Assessment) -> Hashable:
    """Networks are one design if each exchanger agrees to 4 digits in duty, 3 in area, and to 0.1 K."""
    units = []
    for period, network in assessment.network.by_period.items():
        for unit in network.exchangers:
            rated = assessment.rating.in_period(period).exchangers[unit.name]
            ends_c = (rated.hot_in_c, rated.hot_out_c, rated.cold_in_c, rated.cold_out_c)
            name = "" if unit.name in assessment.changes.new else unit.name
            size = f"{unit.duty_kw:.4g} {assessment.work[unit.name].needed_m2:.3g}"
            units.append((period, name, *unit.match, unit.inserts, size, *(round(t, 1) for t in ends_c)))
    return repr((sorted(units), sorted(assessment.changes.new_splits.items())))


@dataclass(frozen=True)
class Regret:
    """Rows are designs and columns are price sets. Where a design can't be built, its cost is infinite."""

    price_sets: Sequence[PriceSet]
    total_annual_cost: Floats
    merit: Floats
    allowed: Flags
    best_merit: Floats
    """Of the designs that each set allows or, if it allows none, of all."""
    running_cost_today: Floats

    @cached_property
    def figure(self) -> str | None:
        """What regret is counted in; None if the sets pursue different objectives."""
        first, *others = {price_set.merit_figure for price_set in self.price_sets}
        return None if others else first

    def of(self, design: int) -> Floats:
        merit = self.merit[design]
        regret = np.subtract(
            self.best_merit, merit, out=np.full_like(merit, math.inf), where=np.isfinite(merit)
        )
        return np.asarray(np.maximum(regret, 0.0))

    def _comparable(self, design: int) -> Floats:
        """Regrets in different objectives are compared as shares of each set's best."""
        scale = 1.0 if self.figure else np.clip(np.abs(self.best_merit), 1e-9, 1e300)
        return self.of(design) / scale

    def worst(self, design: int) -> Row:
        regret, column = self.of(design), int(self._comparable(design).argmax())
        row: Row = {"always_allowed": bool(self.allowed[design].all())}
        if math.isinf(regret[column]):
            return row
        return {**row, "worst_regret": regret[column], "worst_price_set": self.price_sets[column].name}

    def ranking(self) -> list[int]:
        """Best first: those allowed in every set that allows any design, then by worst regret."""
        solvable = self.allowed.any(axis=0)
        return sorted(
            range(len(self.allowed)),
            key=lambda k: (not self.allowed[k, solvable].all(), self._comparable(k).max()),
        )

    def table(self, names: Sequence[str], is_retrofit: bool) -> pa.Table:
        columns = len(self.price_sets)
        kept = sorted(self.ranking()[: MOST_ROWS // columns])
        cost, sets = self.total_annual_cost[kept], np.tile(np.arange(columns), len(kept))

        def figures(values: Floats) -> pa.Array:
            return pa.array(values.ravel(), pa.float64(), mask=~np.isfinite(values.ravel()))

        def texts(values: Sequence[str], positions: Iterable[int]) -> pa.Array:
            return pa.array(values, pa.string()).take(pa.array(positions, pa.int64()))

        return pa.table(
            {
                "design": texts(names, np.repeat(np.array(kept, int), columns)),
                "price_set": texts([s.name for s in self.price_sets], sets),
                "net_saving": figures((self.running_cost_today if is_retrofit else math.nan) - cost),
                "total_annual_cost": figures(cost),
                "regret": figures(np.array([self.of(design) for design in kept])),
                "allowed": pa.array(self.allowed[kept].ravel()),
                "merit": figures(self.merit[kept]),
                "merit_figure": texts([s.merit_figure for s in self.price_sets], sets),
            }
        )


def find_regret(
    designs: Sequence[Mapping[Network, int]], price_sets: Sequence[PriceSet], cross: CrossRating
) -> Regret:
    """A design is its networks, each with its home. In a set it counts where it is allowed and does best."""
    set_of = group_numbers([price_set.positions for price_set in price_sets])
    judges = np.array(
        [merit_figure(c) == price_sets[k].merit_figure for c, k in zip(cross.cases, set_of, strict=True)]
    )
    costs, merits = np.empty((2, len(designs), len(price_sets)))
    allowed = np.empty(costs.shape, dtype=bool)
    simulated_every = math.ceil(len(designs) * cross.other_conditions / MOST_SIMULATIONS) or 1
    for row, homes in enumerate(designs):
        # The first index is: anywhere, or within the limits.
        least_cost, best_merit = (np.full((2, len(price_sets)), sign * math.inf) for sign in (1, -1))
        for number, (network, home) in enumerate(homes.items()):
            outcomes = cross.holding(network, home, simulated=number == row % simulated_every == 0)
            for k, counted in enumerate((judges, judges & outcomes.allowed)):
                np.minimum.at(least_cost[k], set_of[counted], outcomes.total_annual_cost[counted])
                np.maximum.at(best_merit[k], set_of[counted], outcomes.merit[counted])
        allowed[row] = np.isfinite(best_merit[1])
        costs[row], merits[row] = (
            np.where(allowed[row], each[1], each[0]) for each in (least_cost, best_merit)
        )
    best = merits.max(axis=0, initial=-math.inf, where=allowed | ~allowed.any(axis=0))
    today = cross.running_cost_today[[price_set.positions[0] for price_set in price_sets]]
    return Regret(price_sets, costs, merits, allowed, best, today)
