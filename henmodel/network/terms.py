"""What it costs to make one exchanger provide an area. Every cost rule for area is defined here."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from frozendict import frozendict

from henmodel.case.case import Case
from henmodel.case.settings import Match
from henmodel.network.existing import Existing
from henmodel.network.shells import MOST_SHELLS_IN_SERIES

AREA_TOLERANCE = 1e-3
AreaAction = Literal["new", "keep", "reduce", "add_area", "add_shells", "add_area_and_shells"]
Quantities = Mapping[str, float]
"""How much is bought of each thing that has a price, by that price's name in `Terms`."""
NOTHING: Quantities = frozendict()


@dataclass(frozen=True)
class AreaOption:
    """One way to provide an area: `fixed + per_m2 * |area - from_m2| ^ exponent` within a range.

    With new shells, the exchanger's own have `from_m2` and the new ones the rest.
    """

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
    fixed_quantities: Quantities = NOTHING
    area_quantities: Quantities = NOTHING
    """What `fixed` and `per_m2` are the prices of."""

    def covers(self, area_m2: float) -> bool:
        return self.min_m2 - self.slack_below_m2 <= area_m2 <= self.max_m2 + self.slack_above_m2

    def _extent(self, area_m2: float) -> float:
        return math.pow(abs(area_m2 - self.from_m2), self.exponent)

    def cost(self, area_m2: float) -> float:
        return self.fixed + self.per_m2 * self._extent(area_m2)

    def quantities(self, area_m2: float) -> dict[str, float]:
        extent = self._extent(area_m2)
        return {**self.fixed_quantities, **{key: extent * each for key, each in self.area_quantities.items()}}


@dataclass(frozen=True)
class Terms:
    """The prices and limits that hold for one exchanger on one match, with every override applied."""

    is_new: bool
    multipass: bool
    needed_today_m2: float
    usable_m2: float
    add_fraction: float
    """Of the usable area, and like `reduce_fraction` less what earlier work has used up."""
    reduce_fraction: float
    shell_area_m2: float
    new_shells: float
    """Most shells that may be bought, a new exchanger's first included; may be infinite."""
    relocation: float
    """What getting to this match costs; 0 on the exchanger's own match."""
    area_exponent: float
    added_area_exponent: float
    new_unit: float
    new_shell: float
    area_addition: float
    area_reduction: float
    new_area_per_m2: float
    added_area_per_m2: float
    reduced_area_per_m2: float
    inserts_per_m2: float
    bypass: float

    def cost(self, quantities: Quantities) -> float:
        return float(sum(getattr(self, key) * amount for key, amount in quantities.items()))

    def _option(
        self,
        action: AreaAction,
        span_m2: tuple[float, float],
        fixed: Quantities,
        by_area: Quantities,
        **rest: Any,
    ) -> AreaOption:
        prices = self.cost(fixed), self.cost(by_area)
        return AreaOption(action, *span_m2, *prices, fixed_quantities=fixed, area_quantities=by_area, **rest)

    def options(self, up_to_m2: float, most_in_series: int = MOST_SHELLS_IN_SERIES) -> Iterator[AreaOption]:
        """Every option that starts at or below an area; those without new shells come first.

        Multi-pass shells may be worth having for their F, so they come in each count to `most_in_series`.
        """
        if self.is_new:
            yield from self._shells("new", 0.0, {"new_unit": 1}, up_to_m2, most_in_series)
            return
        needed, usable = self.needed_today_m2, self.usable_m2
        slack, full = usable * AREA_TOLERANCE, usable * (1 + self.add_fraction)
        yield AreaOption("keep", needed, usable, slack_below_m2=needed * AREA_TOLERANCE, slack_above_m2=slack)
        if (least := usable * (1 - self.reduce_fraction)) < needed:
            bought = {"area_reduction": 1}, {"reduced_area_per_m2": 1}
            yield self._option("reduce", (least, needed), *bought, from_m2=usable, slack_below_m2=slack)
        bought, exponent = ({"area_addition": 1}, {"added_area_per_m2": 1}), self.added_area_exponent
        inside = self._option(
            "add_area", (usable, full), *bought, from_m2=usable, exponent=exponent, slack_above_m2=slack
        )
        if self.add_fraction > 0:
            yield inside
        yield from self._shells("add_shells", usable, {}, up_to_m2, most_in_series)
        if 0 < self.add_fraction < math.inf:
            yield from self._shells(
                "add_area_and_shells", full, inside.quantities(full), up_to_m2, most_in_series
            )

    def _shells(
        self, action: AreaAction, from_m2: float, fixed: Quantities, up_to_m2: float, most_in_series: int
    ) -> Iterator[AreaOption]:
        count, start = 1, from_m2
        while count <= self.new_shells and (
            (start <= up_to_m2 and math.isfinite(start))
            or (self.multipass and count <= most_in_series and from_m2 <= up_to_m2)
        ):
            end = from_m2 + count * self.shell_area_m2
            # A power law holds for each multi-pass shell by itself.
            lots = count if self.multipass else 1
            yield self._option(
                action,
                (from_m2 if self.multipass else start, end),
                {**fixed, "new_shell": count - self.is_new},
                {"new_area_per_m2": lots ** (1 - self.area_exponent)},
                from_m2=from_m2,
                exponent=self.area_exponent,
                new_shells=count,
            )
            count, start = count + 1, end

    def cheapest(self, area_m2: float) -> AreaOption | None:
        """The cheapest option that provides an area, whatever its F; None if the limits allow none."""
        if not math.isfinite(area_m2):
            return None
        covering = (option for option in self.options(area_m2) if option.covers(area_m2))
        return min(covering, key=lambda option: option.cost(area_m2), default=None)


def first_given(key: str, *sections: object, default: Any = None) -> Any:
    """The value of `key` in the first section that sets it."""
    values = (getattr(section, key, None) for section in sections)
    return next((value for value in values if value is not None), default)


def exchanger_cost(case: Case, name: str | None, match: Match, key: str, default: float = 0.0) -> float:
    """An exchanger's own cost outranks its match's, and that the general one."""
    costs = case.settings.costs
    on_match = costs.per_match.get(match[0], {}).get(match[1])
    return float(first_given(key, costs.per_exchanger.get(name or ""), on_match, costs, default=default))


def resolve_terms(
    case: Case, name: str | None, match: Match, existing: Existing | None, relocation: float
) -> Terms:
    """Terms for the existing exchanger `name`, or for a new one if it is None."""
    limits = case.settings.limits
    hardware = None if name is None else case.hardware[name]

    def cost(key: str, default: float = 0.0) -> float:
        return exchanger_cost(case, name, match, key, default)

    def limit(key: str, table: object = None, default: float = math.inf) -> float:
        on_match = limits.per_match.get(match[0], {}).get(match[1])
        own = limits.per_exchanger.get(name or "")
        return float(first_given(key, own, table, on_match, limits, default=default))

    new_shells, add, reduce = (
        limit("shells"),
        limit("add_fraction", hardware),
        limit("reduce_fraction", hardware, 1.0),
    )
    if hardware is not None and existing is not None:
        new_shells = max(0.0, min(new_shells - hardware.shells, limit("new_shells")))
        if hardware.original_area_m2:
            original = hardware.original_area_m2 / existing.surveyed_m2
            add, reduce = (
                min(fraction, room if room > 1e-5 else 0.0)
                for fraction, room in ((add, original * (1 + add) - 1), (reduce, 1 - original * (1 - reduce)))
            )
    added_per_m2 = cost("added_area_per_m2", math.nan)
    as_new_area = math.isnan(added_per_m2)
    return Terms(
        is_new=hardware is None,
        multipass=case.is_multipass(name),
        needed_today_m2=existing.needed_m2 if existing else 0.0,
        usable_m2=existing.usable_m2 if existing else 0.0,
        add_fraction=add,
        reduce_fraction=reduce,
        shell_area_m2=limit("shell_area_m2"),
        new_shells=new_shells,
        relocation=relocation,
        area_exponent=cost("area_exponent"),
        added_area_exponent=cost("area_exponent") if as_new_area else 1.0,
        new_shell=cost("new_shell", cost("new_unit")),
        added_area_per_m2=cost("new_area_per_m2") if as_new_area else added_per_m2,
        **{key: cost(key) for key in _PLAIN_PRICES},
    )


_PLAIN_PRICES = (
    "new_unit",
    "area_addition",
    "area_reduction",
    "new_area_per_m2",
    "reduced_area_per_m2",
    "inserts_per_m2",
    "bypass",
)
