"""Which scenarios a chart against investment may join with one line."""

from typing import Any, Literal, NamedTuple

import pandas as pd

from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.style import PALE
from henmodel.report.view import View

BUDGET, RELOCATIONS = "limits.budget", "limits.relocations"
Dashes = Literal["", "-", "--", ":", "-."]
DASHES: tuple[Dashes, ...] = ("-", "--", ":", "-.")


class Series(NamedTuple):
    label: str
    rows: pd.DataFrame
    style: dict[str, Any]
    dashes: Dashes = "-"


def undominated(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.sort_values(["capital", "utility_saving"], ascending=[True, False])
    return rows[rows["utility_saving"] >= rows["utility_saving"].cummax()]


def _limit_axes(view: View) -> list[str]:
    """The grid's axes that tell one line from another: all but the prices and the one that a line follows."""
    axes = [axis for axis in view.grid_axes if axis not in view.info.price_axes]
    followed = max(
        (axis for axis in axes if axis == BUDGET or (axis.startswith("limits.") and axis != RELOCATIONS)),
        key=lambda axis: (axis == BUDGET, view.words[axis].nunique()),
        default=None,
    )
    return [axis for axis in axes if axis != followed]


def _keys(view: View, rows: pd.DataFrame, axes: list[str], by_name: bool) -> "pd.Series[str]":
    """A scenario's name does not say whether it may move exchangers, so that is added."""
    stated = [RELOCATIONS] * (RELOCATIONS in view.varying(view.rows))

    def key(scenario: Any, name: Any) -> str:
        if text.is_missing(name):
            return view.describe(scenario, axes)
        return text.BETWEEN_SETTINGS.join(filter(None, [name * by_name, view.describe(scenario, stated)]))

    return pd.Series([key(*pair) for pair in rows["name"].items()], rows.index, object)


def _split(view: View, rows: pd.DataFrame, most: int) -> list[Series] | None:
    """By prices and by as many of the limits as leave few enough series; the relocation limit goes last."""
    prices, axes = rows["price_set"].map(view.price_labels), _limit_axes(view)
    sets = list(prices.unique())
    for kept, by_name in ((axes, len(sets) == 1), ([axis for axis in axes if axis == RELOCATIONS], False)):
        keys = _keys(view, rows, kept, by_name)
        pairs, levels = list(dict.fromkeys(zip(prices, keys, strict=True))), list(keys.unique())
        if len(pairs) > most:
            continue
        series = []
        for price, key in pairs:
            level = levels.index(key)
            style = canvas.series_style(sets.index(price) if len(sets) > 1 else level)
            style |= {"marker": canvas.series_style(level)["marker"]} if len(levels) > 1 else {}
            label = text.BETWEEN_SETTINGS.join(filter(None, [price * (len(view.price_sets) > 1), key]))
            part = rows[(prices == price) & (keys == key)]
            series.append(Series(label or "scenarios", part, style, DASHES[level % len(DASHES)]))
        return series
    return None


def series_against_investment(view: View) -> list[Series]:
    rows = view.solved
    if every := _split(view, rows, canvas.MOST_SERIES):
        return every
    base = view.at_base_prices(rows)
    others = rows.drop(base.index)
    label = f"{others['price_set'].nunique():,} other price sets"
    behind = [Series(label, others, {"color": PALE, "marker": "o"}, "")] * bool(len(others))
    mixed = Series("scenarios at base prices", base, canvas.series_style(0), "")
    return behind + (_split(view, base, canvas.MOST_SERIES) or [mixed])
