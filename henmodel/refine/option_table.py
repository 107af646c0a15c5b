"""The ways to equip one unit, and their convex relaxation, as rows for the kernel."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from henmodel.network.existing import BYPASS_RATIO
from henmodel.network.terms import AreaOption, Terms

# Beyond this many new shells, one more option spreads the price of a shell over its area.
MOST_COUNTED_SHELLS = 32
# Widens `keep` just enough for rounding, and keeps clear of the size at which a shell is added.
KEEP_MARGIN = 1e-6
MOST_SHARE_WITHOUT_BYPASS = BYPASS_RATIO - 1e-4
# The relaxation has counter-current area, and pays for it as if multi-pass shells had this F.
TYPICAL_FT = 0.9
# Priced much above its cost, area inside the shells would rule out the structures that need no other.
MOST_MARKUP_INSIDE = 1.25


class OptionRow(NamedTuple):
    """The fields of the kernel's `OPTION`."""

    min_m2: float
    max_m2: float
    fixed: float
    per_m2: float
    from_m2: float
    exponent: float
    linear_per_m2: float = 0.0
    hinge_per_m2: float = 0.0
    most_share: float = math.inf
    sizes_own: bool = False
    new_shells: int = 0
    new_in_series: int = 0


def _row(terms: Terms, option: AreaOption) -> OptionRow:
    least, most = option.min_m2, option.max_m2 * (1 - KEEP_MARGIN * (option.new_shells > 0))
    from_m2 = option.from_m2
    if option.action == "keep":
        least, most, from_m2 = least * (1 - KEEP_MARGIN), most * (1 + KEEP_MARGIN), terms.usable_m2
    per_m2 = -option.per_m2 if option.action == "reduce" else option.per_m2
    return OptionRow(
        *(least, most, option.fixed, per_m2, from_m2, option.exponent),
        sizes_own=not option.new_shells,
        new_shells=option.new_shells,
        new_in_series=option.new_shells * terms.multipass,
    )


def _area_rows(terms: Terms, up_to_m2: float, inserts: bool) -> Iterator[OptionRow]:
    for option in replace(terms, new_shells=min(terms.new_shells, MOST_COUNTED_SHELLS)).options(up_to_m2):
        row = _row(terms, option)
        if inserts:
            resized = row.sizes_own and option.action != "keep"
            fixed = row.fixed + terms.inserts_per_m2 * row.from_m2
            row = row._replace(fixed=fixed, linear_per_m2=terms.inserts_per_m2 * resized)
        yield row
        if terms.new_shells > row.new_shells == MOST_COUNTED_SHELLS:
            yield row._replace(
                min_m2=option.max_m2,
                max_m2=row.from_m2 + terms.new_shells * terms.shell_area_m2 * (1 - KEEP_MARGIN),
                fixed=row.fixed - (row.new_shells - 1) * terms.new_shell,
                linear_per_m2=terms.new_shell / terms.shell_area_m2,
                new_shells=row.new_shells + 1,
            )


def _relaxation(terms: Terms, rows: list[OptionRow]) -> OptionRow:
    """The whole range of areas without the fixed costs that can be avoided."""
    least, most = min(row.min_m2 for row in rows), max(row.max_m2 for row in rows)
    new_per_m2 = terms.new_area_per_m2 / (TYPICAL_FT if terms.multipass else 1.0)
    if terms.is_new:
        return rows[0]._replace(min_m2=least, max_m2=most, per_m2=new_per_m2, new_in_series=0)
    usable, shrinking = terms.usable_m2, terms.reduced_area_per_m2 * (least < terms.needed_today_m2 * 0.999)
    prices = [new_per_m2 * usable ** (terms.area_exponent - 1)] if terms.new_shells else []
    if terms.add_fraction > 0:
        added = terms.added_area_per_m2 * (usable * min(terms.add_fraction, 1.0)) ** (
            terms.added_area_exponent - 1
        )
        # Beyond what the shells can take, the price of new area holds.
        inside = min(1.0, 2 * terms.add_fraction) if prices else 1.0
        prices.append(min(inside * added + (1 - inside) * sum(prices), MOST_MARKUP_INSIDE * added))
    hinge = min(prices, default=0.0) + shrinking
    return OptionRow(
        least, most, rows[0].fixed, -shrinking, usable, 1.0, 0.0, hinge, sizes_own=not terms.new_shells
    )


def option_rows(
    terms: Terms, up_to_m2: float, inserts: bool, unavoidable: float, bypass: float
) -> list[OptionRow]:
    """The relaxation first. `unavoidable` is added to all; `bypass` is saved if all periods need the same."""
    rows = [row._replace(fixed=row.fixed + unavoidable) for row in _area_rows(terms, up_to_m2, inserts)]
    relaxation = _relaxation(terms, rows)
    if bypass:
        even = [row._replace(most_share=MOST_SHARE_WITHOUT_BYPASS) for row in rows]
        rows = even + [row._replace(fixed=row.fixed + bypass) for row in rows]
    return [relaxation, *rows]
