"""Which design holds up if prices are wrong."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from henmodel.analysis.cross_rating import CrossRating
from henmodel.analysis.grouping import Flags, Floats, group_numbers
from henmodel.analysis.price_sets import PriceSet
from henmodel.case.network import Network
from henmodel.network.assessment import Assessment
from henmodel.results.parquet import Row

MOST_ROWS = 1_000_000


def design_key(assessment: Assessment) -> Hashable:
    """Networks are one design if each exchanger agrees to four digits in duty and 0.1 K at its ends."""
    units = []
    for unit in assessment.network.exchangers:
        rated = assessment.rating.exchangers[unit.name]
        ends_c = (rated.hot_in_c, rated.hot_out_c, rated.cold_in_c, rated.cold_out_c)
        name = "" if unit.name in assessment.changes.new else unit.name
        units.append((name, *unit.match, f"{unit.duty_kw:.4g}", *(round(t, 1) for t in ends_c)))
    return repr((sorted(units), sorted(assessment.changes.new_splits.items())))


@dataclass(frozen=True)
class Regret:
    """Rows are designs and columns are price sets. Where a design can't be built, its cost is infinite."""

    price_sets: Sequence[PriceSet]
    total_annual_cost: Floats
    allowed: Flags
    least_cost: Floats
    """Of the designs that each set allows or, if it allows none, of all."""
    utility_cost_today: Floats

    def of(self, design: int) -> Floats:
        cost = self.total_annual_cost[design]
        regret = np.subtract(cost, self.least_cost, out=np.full_like(cost, math.inf), where=np.isfinite(cost))
        return np.asarray(np.maximum(regret, 0.0))

    def worst(self, design: int) -> Row:
        regret = self.of(design)
        column = int(regret.argmax())
        row: Row = {"always_allowed": bool(self.allowed[design].all())}
        if math.isinf(regret[column]):
            return row
        return {**row, "worst_regret": regret[column], "worst_price_set": self.price_sets[column].name}

    def ranking(self) -> list[int]:
        """Best first: those allowed in every set that allows any design, then by worst regret."""
        solvable = self.allowed.any(axis=0)
        return sorted(
            range(len(self.allowed)), key=lambda k: (not self.allowed[k, solvable].all(), self.of(k).max())
        )

    def table(self, names: Sequence[str], is_retrofit: bool) -> pa.Table:
        columns = len(self.price_sets)
        kept = sorted(self.ranking()[: MOST_ROWS // columns])
        cost = self.total_annual_cost[kept]

        def figures(values: Floats) -> pa.Array:
            return pa.array(values.ravel(), pa.float64(), mask=~np.isfinite(values.ravel()))

        def texts(values: Sequence[str], positions: Iterable[int]) -> pa.Array:
            return pa.array(values, pa.string()).take(pa.array(positions, pa.int64()))

        return pa.table(
            {
                "design": texts(names, np.repeat(np.array(kept, int), columns)),
                "price_set": texts([s.name for s in self.price_sets], np.tile(np.arange(columns), len(kept))),
                "net_saving": figures((self.utility_cost_today if is_retrofit else math.nan) - cost),
                "total_annual_cost": figures(cost),
                "regret": figures(np.array([self.of(design) for design in kept])),
                "allowed": pa.array(self.allowed[kept].ravel()),
            }
        )


def find_regret(
    designs: Sequence[Iterable[Network]], price_sets: Sequence[PriceSet], cross: CrossRating
) -> Regret:
    """Within a set, area limits may differ; a design is costed where it is allowed, and cheapest."""
    set_of = group_numbers([price_set.positions for price_set in price_sets])
    costs = np.empty((len(designs), len(price_sets)))
    allowed = np.empty(costs.shape, dtype=bool)
    least_allowed = np.full(len(price_sets), math.inf)
    for row, networks in enumerate(designs):
        anywhere, within_limits = np.full((2, len(price_sets)), math.inf)
        for outcomes in map(cross.outcomes, networks):
            np.minimum.at(anywhere, set_of, outcomes.total_annual_cost)
            np.minimum.at(
                within_limits, set_of, np.where(outcomes.allowed, outcomes.total_annual_cost, math.inf)
            )
        allowed[row] = np.isfinite(within_limits)
        costs[row] = np.where(allowed[row], within_limits, anywhere)
        least_allowed = np.minimum(least_allowed, within_limits)
    least = np.where(np.isfinite(least_allowed), least_allowed, costs.min(axis=0, initial=math.inf))
    today = cross.utility_cost_today[[price_set.positions[0] for price_set in price_sets]]
    return Regret(price_sets, costs, allowed, least, today)
