"""Numbers, settings and their values in the reader's words."""

import math
import re
from numbers import Real
from typing import Any

import pandas as pd

EMPTY = "–"
MINUS = "−"
BETWEEN_SETTINGS = "; "
SCALES = ((1e9, "bn"), (1e6, "M"), (1e3, "k"), (1.0, ""))

# A name, and how to write a value. Any other setting goes by its dotted key.
SETTINGS = {
    "dt_min": ("minimum approach", "{} K"),
    "intervals": ("intervals", "{}"),
    "zones": ("zones", "{}"),
    "objective": ("objective", "{}"),
    "limits.budget": ("budget", "$"),
    "limits.min_investment": ("least investment", "$"),
    "limits.payback_years": ("payback limit", "{} yr"),
    "limits.new_exchangers": ("max new exchangers", "{}"),
    "limits.relocations": ("max relocations", "{}"),
    "limits.removals": ("max removals", "{}"),
    "limits.new_splits": ("max new splits", "{}"),
    "limits.new_shells": ("max new shells", "{}"),
    "limits.exchangers_per_match": ("max exchangers per match", "{}"),
    "costs.new_unit": ("new exchanger cost", "$"),
    "costs.new_shell": ("new shell cost", "$"),
    "costs.area_addition": ("fixed cost of added area", "$"),
    "costs.area_reduction": ("fixed cost of reduction", "$"),
    "costs.relocation": ("relocation cost", "$"),
    "costs.split": ("split cost", "$"),
    "costs.removal": ("removal cost", "$"),
    "costs.repiping": ("repiping cost", "$"),
    "costs.new_area_per_m2": ("new area price", "${}/m²"),
    "costs.added_area_per_m2": ("added area price", "${}/m²"),
    "costs.reduced_area_per_m2": ("reduced area price", "${}/m²"),
    "economics.years": ("project life", "{} yr"),
    "economics.interest": ("interest", "%"),
    "economics.hurdle_rate": ("hurdle rate", "%"),
    "economics.carbon_price": ("carbon price", "${}/t"),
}
STATUSES = {"unchanged": "leave as is", "no_solution": "none found"}


def is_missing(value: Any) -> bool:
    return bool(pd.isna(value))


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def number(value: float, decimals: int = 0) -> str:
    if not is_number(value):
        return EMPTY
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", MINUS)


def plain(value: float) -> str:
    """With as many decimals as it has, up to six."""
    return number(value, 6).rstrip("0").rstrip(".")


def percent(value: float) -> str:
    return f"{number(100 * value, 0 if abs(value) >= 1 else 1)}%" if is_number(value) else EMPTY


def signed_percent(value: float) -> str:
    return "+" * (is_number(value) and value > 0) + percent(value)


def money(value: float, digits: int = 3) -> str:
    """Rounded to significant digits: $1.73M, $231k, $857."""
    if not is_number(value):
        return EMPTY
    size = float(f"{abs(round(value, 2)):.{digits}g}")
    scale, suffix = next((pair for pair in SCALES if size >= pair[0]), SCALES[-1])
    return f"{MINUS if value < 0 < size else ''}${plain(size / scale)}{suffix}"


def drawable(words: str) -> str:
    """A control character would make an SVG file unreadable."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", "\ufffd", words)


def capitalised(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def status(code: str) -> str:
    return STATUSES.get(code, code)


def _setting(key: str) -> tuple[str, str]:
    section, _, name = key.partition(".")
    if section == "prices" and name:
        return f"price of {name}", "${}/kW·yr"
    return SETTINGS.get(key, (key, "{}"))


def setting_name(key: str) -> str:
    return _setting(key)[0]


def setting_title(key: str) -> str:
    name = setting_name(key)
    return name if name == key and key not in SETTINGS else capitalised(name)


def setting_value(key: str, value: Any) -> str:
    if is_missing(value):
        if key.startswith(("limits.", "capacities.")) or key == "solver.time_limit":
            return "no limit"
        return "all" if key == "splittable" else "default"
    if not is_number(value):
        return {"[]": "none", "{}": "none"}.get(str(value), str(value))
    form = _setting(key)[1]
    if form == "$" and value >= 1e4 and float(f"{value:.4g}") == value:
        return money(value, digits=4)
    shown = float(f"{value * (100 if form == '%' else 1):.7g}")
    digits = f"{shown:,.7g}" if abs(shown) < 1 else plain(shown)
    return {"$": "${}", "%": "{}%"}.get(form, form).format(digits)
