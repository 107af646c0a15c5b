"""A linear program as sparse arrays, and the bound that any multipliers of its rows prove."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Of the magnitudes that a bound is summed from, the share given up to cover rounding.
ROUNDING = 1e-10


@dataclass(frozen=True)
class Bounds:
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x` within `columns`, with `matrix @ x` within `rows`. Every column is bounded."""

    matrix: Any
    cost: Floats
    columns: Bounds
    rows: Bounds
    is_share: Mask
    group_starts: Indices
    """A group is one plain column, or shares that sum to at most 1."""
    families: Indices
    """Columns of a family are much alike, so the solver takes them in one at a time."""
    first_columns: Mask
    first_rows: Mask
    """What the solver starts with. It takes in the rest as they are needed."""
    excesses: Indices
    """Pairs of a column and a row. The column is what the rest of that row exceeds 0 by, at least."""

    @cached_property
    def by_column(self) -> Any:
        return self.matrix.T.tocsr()

    def usable(self, multipliers: Floats) -> Floats:
        """Without those that lean on a bound which their row doesn't have."""
        leaned_on = np.where(multipliers > 0, self.rows.lower, self.rows.upper)
        return np.where(np.isfinite(leaned_on) & np.isfinite(multipliers), multipliers, 0.0)

    def proven_floor(self, multipliers: Floats, reduced_costs: Floats, bounds: Bounds) -> float:
        """Weak duality. It holds for any usable multipliers, so no tolerance of the solver enters it."""
        used = multipliers != 0
        of_rows = multipliers[used] * np.where(multipliers > 0, self.rows.lower, self.rows.upper)[used]
        of_columns = reduced_costs * np.where(reduced_costs > 0, bounds.lower, bounds.upper)
        terms = np.concatenate([of_rows, np.minimum.reduceat(of_columns, self.group_starts)])
        return float(terms.sum() - ROUNDING * (np.abs(terms).sum() + np.abs(multipliers).sum()))


class Builder:
    def __init__(self) -> None:
        self._columns: list[tuple[Any, ...]] = []
        self._rows: list[tuple[Any, ...]] = []
        self._entries: list[tuple[Any, ...]] = []
        self._excesses = [np.empty((0, 2), np.int64)]
        self._width = self._height = 0

    def _add_columns(self, count: int, *fields: ArrayLike) -> Indices:
        self._columns.append(tuple(np.broadcast_to(field, count) for field in fields))
        self._width += count
        return np.arange(self._width - count, self._width)

    def columns(self, upper: ArrayLike, lower: ArrayLike = 0.0, cost: float = 0.0) -> Indices:
        count = np.size(upper)
        return self._add_columns(count, lower, upper, cost, False, True, self._width + np.arange(count), True)

    def column(self, upper: float, lower: float = 0.0, cost: float = 0.0) -> int:
        return int(self.columns(upper, lower, cost)[0])

    def shares(self, families: Indices, first: ArrayLike) -> Indices:
        """Columns whose sum the rows must keep to at most 1. `families` are less than their count."""
        count = len(families)
        return self._add_columns(
            count, 0.0, 1.0, 0.0, True, np.arange(count) == 0, self._width + families, first
        )

    def rows(self, count: int, lower: ArrayLike, upper: ArrayLike, lazy: bool = False) -> Indices:
        self._rows.append(tuple(np.broadcast_to(field, count) for field in (lower, upper, not lazy)))
        self._height += count
        return np.arange(self._height - count, self._height)

    def row(self, lower: float = -math.inf, upper: float = math.inf, lazy: bool = False) -> int:
        return int(self.rows(1, lower, upper, lazy)[0])

    def excesses(self, count: int, most: float) -> tuple[Indices, Indices]:
        """Columns, and rows whose other terms they must be no less than."""
        columns = self._add_columns(count, 0.0, most, 0.0, False, True, self._width + np.arange(count), False)
        rows = self.rows(count, -math.inf, 0.0, lazy=True)
        self.add(rows, columns, -1.0)
        self._excesses.append(np.column_stack([columns, rows]))
        return columns, rows

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        self._entries.append(tuple(each.ravel() for each in np.broadcast_arrays(rows, columns, values)))

    def program(self) -> Program:
        (
            (lower, upper, cost, is_share, starts, families, first),
            (least, most, eager),
            (rows, columns, values),
        ) = (
            [np.concatenate(field) for field in zip(*parts, strict=True)]
            for parts in (self._columns, self._rows, self._entries)
        )
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = coo_array((values.astype(float), places), shape=(self._height, self._width)).tocsr()
        matrix.eliminate_zeros()
        column_bounds = Bounds(lower.astype(float), upper.astype(float))
        row_bounds = Bounds(least.astype(float), most.astype(float))
        groups, excesses = np.flatnonzero(starts), np.concatenate(self._excesses)
        return Program(
            matrix, cost, column_bounds, row_bounds, is_share, groups, families, first, eager, excesses
        )
