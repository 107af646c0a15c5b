"""Scenarios that are alike in some respect."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from henmodel.case.case import Case

T = TypeVar("T")
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def groups(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[int]]:
    """The positions of the items that share each key, in order of first appearance."""
    found: dict[Hashable, list[int]] = {}
    for position, item in enumerate(items):
        found.setdefault(key(item), []).append(position)
    return list(found.values())


def group_numbers(grouped: list[list[int]]) -> NDArray[np.intp]:
    """For each position, the number of its group."""
    numbers = np.empty(sum(map(len, grouped)), dtype=np.intp)
    for number, positions in enumerate(grouped):
        numbers[positions] = number
    return numbers


def physics(case: Case) -> Hashable:
    """Cases that share this give any network the same temperatures, areas and changes."""
    return case.streams, tuple(u.profile for u in case.utilities.values()), case.today, case.hardware
