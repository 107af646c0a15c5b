"""What it costs to make one exchanger provide an area. Every cost rule for area is defined here."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from henmodel.case.case import Case
from henmodel.case.settings import Match

AREA_TOLERANCE = 1e-3
AreaAction = Literal["new", "keep", "reduce", "add_area", "add_shells", "add_area_and_shells"]


@dataclass(frozen=True)
class AreaOption:
    """One way to provide an area: `fixed + per_m2 * |area - from_m2| ^ exponent` within a range."""

    action: AreaAction
    min_m2: float
    max_m2: float
    fixed: float = 0.0
    per_m2: float = 0.0
    from_m2: float = 0.0
    exponent: float = 1.0
    new_shells: int = 0
    slack_below_m2: float = 0.0
    slack_above_m2: float = 0.0

    def covers(self, area_m2: float) -> bool:
        return self.min_m2 - self.slack_below_m2 <= area_m2 <= self.max_m2 + self.slack_above_m2

    def cost(self, area_m2: float) -> float:
        return self.fixed + self.per_m2 * math.pow(abs(area_m2 - self.from_m2), self.exponent)


@dataclass(frozen=True)
class Terms:
    """The prices and limits that hold for one exchanger on one match, with every override applied."""

    is_new: bool
    needed_today_m2: float
    usable_m2: float
    add_fraction: float
    reduce_fraction: float
    shell_area_m2: float
    new_shells: float
    """Most shells that may be bought, a new exchanger's first included; may be infinite."""
    relocation: float
    """What getting to this match costs; 0 on the exchanger's own match."""
    new_unit: float
    new_shell: float
    area_addition: float
    area_reduction: float
    new_area_per_m2: float
    added_area_per_m2: float
    reduced_area_per_m2: float
    area_exponent: float

    def options(self, up_to_m2: float) -> Iterator[AreaOption]:
        """Every option that starts at or below an area, without the cost of relocation."""
        if self.is_new:
            yield from self._shells("new", 0.0, self.new_unit - self.new_shell, up_to_m2)
            return
        needed, usable = self.needed_today_m2, self.usable_m2
        slack = usable * AREA_TOLERANCE
        yield AreaOption("keep", needed, usable, slack_below_m2=needed * AREA_TOLERANCE, slack_above_m2=slack)
        if (least := usable * (1 - self.reduce_fraction)) < needed:
            price = self.area_reduction, self.reduced_area_per_m2
            yield AreaOption("reduce", least, needed, *price, usable, slack_below_m2=slack)
        yield from self._shells("add_shells", usable, 0.0, up_to_m2)
        if self.add_fraction > 0:
            full = usable * (1 + self.add_fraction)
            price = self.area_addition, self.added_area_per_m2
            inside = AreaOption("add_area", usable, full, *price, usable, slack_above_m2=slack)
            yield inside
            if math.isfinite(full):
                yield from self._shells("add_area_and_shells", full, inside.cost(full), up_to_m2)

    def _shells(
        self, action: AreaAction, from_m2: float, fixed: float, up_to_m2: float
    ) -> Iterator[AreaOption]:
        count, start = 1, from_m2
        while count <= self.new_shells and start <= up_to_m2 and math.isfinite(start):
            end = from_m2 + count * self.shell_area_m2
            price = fixed + count * self.new_shell, self.new_area_per_m2
            yield AreaOption(action, start, end, *price, from_m2, self.area_exponent, count)
            count, start = count + 1, end

    def cheapest(self, area_m2: float) -> AreaOption | None:
        """The cheapest option that provides an area, or None if the limits allow none."""
        if not math.isfinite(area_m2):
            return None
        covering = (option for option in self.options(area_m2) if option.covers(area_m2))
        return min(covering, key=lambda option: option.cost(area_m2), default=None)


def first_given(key: str, *sections: object, default: Any = None) -> Any:
    """The value of `key` in the first section that sets it."""
    values = (getattr(section, key, None) for section in sections)
    return next((value for value in values if value is not None), default)


def resolve_terms(case: Case, name: str | None, match: Match, needed_today_m2: float = 0.0) -> Terms:
    """Terms for the existing exchanger `name`, or for a new one if it is None."""
    hot, cold = match
    costs, limits = case.settings.costs, case.settings.limits
    hardware = None if name is None else case.hardware[name]
    own_costs = None if name is None else costs.per_exchanger.get(name)
    own_limits = None if name is None else limits.per_exchanger.get(name)

    def cost(key: str, default: float = 0.0) -> float:
        return float(
            first_given(key, own_costs, costs.per_match.get(hot, {}).get(cold), costs, default=default)
        )

    def limit(key: str, table: object = None, default: float = math.inf) -> float:
        on_match = limits.per_match.get(hot, {}).get(cold)
        return float(first_given(key, own_limits, table, on_match, limits, default=default))

    usable_m2, new_shells, relocation = needed_today_m2, limit("shells"), 0.0
    if hardware is not None:
        if case.settings.existing_area == "installed":
            usable_m2 = max(needed_today_m2, hardware.area_m2 or 0.0)
        new_shells = max(0.0, min(new_shells - hardware.shells, limit("new_shells")))
        if not any(e.name == name and e.match == match for e in case.today.exchangers):
            by_destination = own_costs.relocation_to.get(hot, {}) if own_costs else {}
            relocation = by_destination.get(cold, cost("relocation"))
    return Terms(
        is_new=hardware is None,
        needed_today_m2=needed_today_m2,
        usable_m2=usable_m2,
        add_fraction=limit("add_fraction", hardware),
        reduce_fraction=limit("reduce_fraction", hardware, default=1.0),
        shell_area_m2=limit("shell_area_m2"),
        new_shells=new_shells,
        relocation=relocation,
        new_unit=cost("new_unit"),
        new_shell=cost("new_shell", cost("new_unit")),
        area_addition=cost("area_addition"),
        area_reduction=cost("area_reduction"),
        new_area_per_m2=cost("new_area_per_m2"),
        added_area_per_m2=cost("added_area_per_m2", cost("new_area_per_m2")),
        reduced_area_per_m2=cost("reduced_area_per_m2"),
        area_exponent=cost("area_exponent"),
    )
