"""The points at which a match may pass heat: pairs of a place on the hot axis and one on the cold.

The nodes of both axes and a ladder of temperature differences cut the plane into small convex tiles. Heat
anywhere in a tile is a mixture of heat at its corners, and those corners are the points.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from henmodel.ceiling.axes import Axis
from henmodel.ceiling.program import Floats, Indices, Mask

# Below this difference, heat is given the area of this difference, and may need any more.
LEAST_RATED_K = 0.05
# A cell that beats the least approach by no more than this only touches it.
TOUCHING_K = 1e-7


@dataclass(frozen=True)
class Points:
    places: tuple[Floats, Floats]
    """On the hot and the cold axis, counted in nodes: 2.25 is a quarter of the way from node 2 to node 3."""
    differences_k: Floats
    areas_m2_kw: Floats
    """Heat in a tile needs at most the mixture of its corners' areas, and at least `least_share` of it."""
    least_share: float

    def __len__(self) -> int:
        return len(self.differences_k)


def _with_ends(cells: Mask, starts: Indices, nodes: int) -> Mask:
    """From intervals to the nodes that bound them, along the first dimension."""
    ends = np.zeros((nodes, cells.shape[1]), bool)
    ends[starts] |= cells
    ends[starts + 1] |= cells
    return ends


def _crossings(first_k: Floats, last_k: Floats, ladder_k: Floats) -> tuple[Indices, Floats, Floats]:
    """Where rungs cross edges along which the difference falls: the edge, the share of it, and the rung."""
    lowest, past = np.searchsorted(ladder_k, last_k, "right"), np.searchsorted(ladder_k, first_k, "left")
    counts = np.maximum(past - lowest, 0)
    edges = np.repeat(np.arange(len(counts)), counts)
    rungs_k = ladder_k[lowest[edges] + np.arange(len(edges)) - (np.cumsum(counts) - counts)[edges]]
    return edges, (first_k[edges] - rungs_k) / (first_k - last_k)[edges], rungs_k


def find_points(hot: Axis, cold: Axis, ends: tuple[float, float], least_k: float, ratio: float) -> Points:
    """Up to a position on each side, and down to an approach. `ratio` is that of neighbouring rungs."""
    at_nodes_k = hot.temperatures_c[:, None] - cold.temperatures_c
    cells = at_nodes_k[np.ix_(hot.starts, cold.starts)] > least_k + TOUCHING_K
    cells &= (hot.positions[hot.starts] < ends[0])[:, None] & (cold.positions[cold.starts] < ends[1])
    along_cold = _with_ends(cells, hot.starts, len(hot))
    along_hot = _with_ends(cells.T, cold.starts, len(cold)).T
    rated_k = max(least_k, LEAST_RATED_K)
    rungs = math.ceil(math.log(max(at_nodes_k.max() / rated_k, 1.0), ratio)) + 1
    ladder_k = np.unique(np.append(rated_k * ratio ** np.arange(rungs), least_k))

    i, j = np.nonzero(_with_ends(along_hot, hot.starts, len(hot)) & (at_nodes_k >= least_k))
    found: list[tuple[Any, Any, Floats]] = [(i, j, at_nodes_k[i, j])]
    i, intervals = np.nonzero(along_cold)
    j = cold.starts[intervals]
    edges, shares, rungs_k = _crossings(at_nodes_k[i, j], at_nodes_k[i, j + 1], ladder_k)
    found.append((i[edges], j[edges] + shares, rungs_k))
    intervals, j = np.nonzero(along_hot)
    i = hot.starts[intervals]
    edges, shares, rungs_k = _crossings(at_nodes_k[i, j], at_nodes_k[i + 1, j], ladder_k)
    found.append((i[edges] + shares, j[edges], rungs_k))

    on_hot, on_cold, differences_k = (np.concatenate(each) for each in zip(*found, strict=True))
    resistances = hot.resistances_m2k_kw[on_hot.astype(int)] + cold.resistances_m2k_kw[on_cold.astype(int)]
    differences_k = np.maximum(differences_k, rated_k)
    return Points((on_hot, on_cold), differences_k, resistances / differences_k, 4 * ratio / (1 + ratio) ** 2)
