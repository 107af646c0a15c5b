"""The function that Python calls, with the addresses of what `optimise.py` packs."""

import numpy as np

from henmodel.refine.kernel.arrays import (
    ANSWER_SIZE,
    COST,
    OPTION,
    PROFILE,
    SEGMENT,
    SIDE,
    STATE_COLUMNS,
    UNIT,
    WITHIN_LIMITS,
    Floats,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.layout import Tables
from henmodel.refine.kernel.memory import use_room, view, zeros
from henmodel.refine.kernel.stages import optimise

WORD = 8


@compiled
def _add_outside(given: Floats, outside: Floats, sums: Floats) -> None:
    """Copy the sums, adding the totals of the rest of the plant to their constants."""
    for k in range(len(sums)):
        sums[k, -1] = given[k, -1]
        for total in range(len(outside)):
            sums[k, total] = given[k, total]
            sums[k, -1] += given[k, total] * outside[total]


def answer(tables: int, integers: int, numbers: int, room: int) -> None:
    use_room(room + WORD, view(room, 1, np.int64)[0] - WORD)
    at, sizes = view(tables, (6, 2), np.int64), view(integers, 5, np.int64)
    count, edges, totals, periods, relax = sizes[0], sizes[1], sizes[2], sizes[3], sizes[4] > 0
    segments, profiles = view(at[0, 0], at[0, 1], SEGMENT), view(at[1, 0], at[1, 1], PROFILE)
    options, units = view(at[2, 0], at[2, 1], OPTION), view(at[3, 0], at[3, 1], UNIT)
    catalogue = Tables(segments, profiles, options, units, view(at[4, 0], at[4, 1], SIDE), periods)
    given = view(at[5, 0], (at[5, 1], totals + 1), np.float64)

    integers += WORD * len(sizes)
    ids, priced = view(integers, count, np.int64), view(integers + WORD * count, count, np.int64)
    pipework = view(integers + 2 * WORD * count, (edges, 4), np.int64)

    figures = view(numbers, ANSWER_SIZE, np.float64)
    shadows = view(numbers + WORD * ANSWER_SIZE, len(given), np.float64)
    numbers += WORD * (ANSWER_SIZE + len(shadows))
    state = view(numbers, (count * periods, STATE_COLUMNS), np.float64)
    flows = view(numbers + WORD * state.size, edges, np.float64)
    numbers += WORD * (state.size + edges)
    outside, rest = view(numbers, totals, np.float64), view(numbers + WORD * totals, 3, np.float64)
    cutoff, leeway, tolerance, sums = rest[0], rest[1], rest[2], zeros(given.shape, np.float64)
    _add_outside(given, outside, sums)
    figures[COST], figures[WITHIN_LIMITS] = optimise(
        catalogue,
        ids,
        priced,
        pipework,
        sums,
        shadows,
        state,
        flows,
        figures,
        cutoff,
        leeway,
        tolerance,
        relax,
    )
