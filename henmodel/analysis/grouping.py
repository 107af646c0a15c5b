"""Scenarios that are alike in some respect."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from henmodel.case.case import Case

T = TypeVar("T")
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]

MONEY_SETTINGS = ("prices", "yearly_prices", "emissions", "costs", "economics")
OPERATING_SETTINGS = ("flow", "supply_c", "fouling", "out_of_service", "periods")
"""The case's streams and periods already hold these."""
SOLVE_SETTINGS = ("objective", "solver", "intervals", "alternatives", "turnarounds", "display")


def groups(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[int]]:
    """The positions of the items that share each key, in order of first appearance."""
    found: dict[Hashable, list[int]] = {}
    for position, item in enumerate(items):
        found.setdefault(key(item), []).append(position)
    return list(found.values())


def group_numbers(grouped: list[list[int]]) -> Positions:
    """For each position, the number of its group."""
    numbers = np.empty(sum(map(len, grouped)), dtype=np.intp)
    for number, positions in enumerate(grouped):
        numbers[positions] = number
    return numbers


def heat_balance(case: Case) -> Hashable:
    """A network's duties close the balances only in cases that share this."""
    return frozenset(
        (period.name, name, stream.profile.positions[-1])
        for period in case.operating
        for name, stream in period.streams.items()
    )


def conditions(case: Case) -> Hashable:
    """Cases that share this give any network the same temperatures and jobs."""
    return tuple((p.name, p.streams, *(u.profile for u in p.utilities.values())) for p in case.operating)


def physics(case: Case) -> Hashable:
    return conditions(case), case.today, case.hardware


def other_settings(case: Case, handled: Iterable[str]) -> Hashable:
    """All but some dotted keys and what the physics and prices hold. A new setting thus tells cases apart."""
    excluded: dict[str, Any] = {"limits": set()}
    for key in (*MONEY_SETTINGS, *OPERATING_SETTINGS, *SOLVE_SETTINGS, *handled):
        section, _, name = key.partition(".")
        if section == "limits":
            excluded[section].add(name)
        else:
            excluded[section] = True
    return case.settings.model_dump_json(exclude=excluded)
