"""Calls the kernel. A call is two flat lists, since making numpy arrays takes as long as many a solve."""

import struct
from array import array
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from henmodel.refine.kernel.arrays import ANSWER_SIZE, Floats, Records
from henmodel.refine.kernel.loading import Entry, load_kernel

FIRST_ROOM_WORDS = 1 << 17


class Addresses:
    """Where the kernel finds the catalogue's tables and the sums. It keeps them alive."""

    def __init__(self, *tables: Records | Floats) -> None:
        self._tables = tables
        self.words = array("q", [word for table in tables for word in (table.ctypes.data, len(table))])

    def __reduce__(self) -> tuple[type, tuple[Records | Floats, ...]]:
        return Addresses, self._tables


class Question(NamedTuple):
    """See `stages.optimise`. Tables of several columns come row after row."""

    ids: Sequence[int]
    priced: Sequence[int]
    pipework: Sequence[int]
    periods: int
    relax: bool
    cutoff: float
    leeway: float
    tolerance: float
    outside: Sequence[float]
    """The totals of all that is not in the structure."""
    shadows: Sequence[float]
    state: Sequence[float]
    flows: Sequence[float]


class _Kernel:
    def __init__(self) -> None:
        self.entry: Entry | None = None
        self.make_room(FIRST_ROOM_WORDS)

    def make_room(self, words: int) -> None:
        """Its first word is its size."""
        self.room = np.empty(words, np.int64)
        self.room[0], self.room_address = self.room.nbytes, self.room.ctypes.data


_kernel = _Kernel()


def compile_kernel(progress: Callable[[str], None] | None = None) -> Entry:
    """Compile now, or load from the cache."""
    if _kernel.entry is None:
        _kernel.entry = load_kernel(progress)
    return _kernel.entry


def _packed(kind: str, values: Sequence[float]) -> "array[Any]":
    """Three times as fast as handing `array` the list."""
    return array(kind, struct.pack(f"{len(values)}{kind}", *values))


def optimise(addresses: Addresses, question: Question) -> "array[float]":
    """It starts with ANSWER_SIZE figures, and then the new shadows, state and flows."""
    ids, priced, pipework, periods, relax, cutoff, leeway, tolerance, outside, shadows, state, flows = (
        question
    )
    entry, tables = _kernel.entry or compile_kernel(), addresses.words.buffer_info()[0]
    sizes, limits = (len(ids), len(flows), len(outside), periods, relax), (cutoff, leeway, tolerance)
    integers = _packed("q", [*sizes, *ids, *priced, *pipework])
    while True:
        numbers = _packed("d", [*[0.0] * ANSWER_SIZE, *shadows, *state, *flows, *outside, *limits])
        room, address = _kernel.room, _kernel.room_address
        if not entry(tables, integers.buffer_info()[0], numbers.buffer_info()[0], address):
            return numbers
        _kernel.make_room(2 * len(room))
