"""Numbers, settings and their values in the reader's words."""

import re
from typing import Any

import pandas as pd

from henmodel.display import EMPTY, UNITS, Notation, is_number, number, trimmed

BETWEEN_SETTINGS = "; "

# A name, and the kind of value: one that `of_kind` knows, or a unit that needs no converting.
# Any other setting goes by its dotted key.
SETTINGS = {
    "dt_min": ("minimum approach", "difference"),
    "intervals": ("intervals", ""),
    "zones": ("zones", ""),
    "objective": ("objective", ""),
    "limits.budget": ("budget", "money"),
    "limits.min_investment": ("least investment", "money"),
    "limits.payback_years": ("payback limit", "yr"),
    "limits.new_exchangers": ("max new exchangers", ""),
    "limits.relocations": ("max relocations", ""),
    "limits.removals": ("max removals", ""),
    "limits.new_splits": ("max new splits", ""),
    "limits.new_shells": ("max new shells", ""),
    "limits.exchangers_per_match": ("max exchangers per match", ""),
    "limits.inserts": ("max exchangers with new inserts", ""),
    "limits.repiped": ("max repiped exchangers", ""),
    "limits.add_fraction": ("most area added inside shells", "share"),
    "limits.reduce_fraction": ("most area taken out of use", "share"),
    "limits.shell_area_m2": ("largest shell", "area"),
    "limits.pressure_drop_kpa": ("pressure drop limit", "pressure"),
    "limits.shells": ("max shells in an exchanger", ""),
    "limits.min_ft": ("least F", ""),
    "limits.overshoot_k": ("overshoot past a target", "difference"),
    "existing_area": ("existing area", ""),
    "exchanger_type": ("exchanger type", ""),
    "flow": ("flow factor", ""),
    "costs.inserts": ("cost of inserts", "money"),
    "costs.bypass": ("bypass cost", "money"),
    "costs.inserts_per_m2": ("price of inserts", "money per area"),
    "costs.area_exponent": ("area exponent", ""),
    "costs.new_unit": ("new exchanger cost", "money"),
    "costs.new_shell": ("new shell cost", "money"),
    "costs.area_addition": ("fixed cost of added area", "money"),
    "costs.area_reduction": ("fixed cost of reduction", "money"),
    "costs.relocation": ("relocation cost", "money"),
    "costs.split": ("split cost", "money"),
    "costs.removal": ("removal cost", "money"),
    "costs.repiping": ("repiping cost", "money"),
    "costs.new_area_per_m2": ("new area price", "money per area"),
    "costs.added_area_per_m2": ("added area price", "money per area"),
    "costs.reduced_area_per_m2": ("reduced area price", "money per area"),
    "economics.years": ("project life", "yr"),
    "economics.annualise": ("annualising", ""),
    "economics.interest": ("interest", "share"),
    "economics.hurdle_rate": ("hurdle rate", "share"),
    "economics.carbon_price": ("carbon price", "money per tonne"),
}
# The same for keys that end in the name of a stream or utility.
BY_NAME = {
    "prices": ("price of", "money per heat"),
    "capacities": ("capacity of", "heat"),
    "fouling": ("fouling of", "fouling"),
    "flow": ("flow factor of", ""),
    "film_exponent": ("film exponent of", ""),
    "shell_dp_kpa": ("drop in one shell of", "pressure"),
    "supply_c": ("supply temperature of", "temperature"),
    "limits.pressure_drop_kpa": ("pressure drop limit of", "pressure"),
}
STATUSES = {"unchanged": "leave as is", "no_solution": "none found"}


def is_missing(value: Any) -> bool:
    return bool(pd.isna(value))


def percent(value: float) -> str:
    return f"{number(100 * value, 0 if abs(value) >= 1 else 1)}%" if is_number(value) else EMPTY


def signed_percent(value: float) -> str:
    return "+" * (is_number(value) and value > 0) + percent(value)


def drawable(words: str) -> str:
    """A control character would make an SVG file unreadable."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", "\ufffd", words)


def capitalised(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def is_proved_infeasible(row: Any) -> bool:
    """The MILP's `infeasible` holds for its grid only; the ceiling's holds for the plant."""
    proved = row.get("infeasible_proved")
    return not is_missing(proved) and bool(proved)


def status(row: Any) -> str:
    """Of a summary."""
    if row["status"] == "infeasible":
        return f"infeasible ({'proved' if is_proved_infeasible(row) else 'not proved'})"
    return STATUSES.get(row["status"], str(row["status"]))


def objective_name(objective: str) -> str:
    return {"npv": "NPV", "roi": "ROI", "": "each scenario's objective"}.get(
        objective, objective.replace("_", " ")
    )


def objective_title(objective: str, show: Notation, name: str = "") -> str:
    name = name or capitalised(objective_name(objective))
    return {"roi": name, "": name, "npv": show.money.title(name)}.get(objective, show.yearly.title(name))


def objective_value(objective: str, value: float, show: Notation, digits: int = 3) -> str:
    if objective in ("roi", ""):
        return percent(value) if objective else number(value, 2 * (abs(value) < 100))
    return show.round_money(value, digits) + " a year" * (objective != "npv")


def _setting(key: str) -> tuple[str, str]:
    for section, (name, kind) in BY_NAME.items():
        if key.startswith(f"{section}."):
            return f"{name} {key.removeprefix(f'{section}.')}", kind
    return SETTINGS.get(key, (key, ""))


def setting_name(key: str) -> str:
    return _setting(key)[0]


def setting_title(key: str) -> str:
    name = setting_name(key)
    return name if name == key and key not in SETTINGS else capitalised(name)


def _digits(value: float, significant: int = 7) -> str:
    shown = float(f"{value:.{significant}g}")
    return f"{shown:,.7g}" if abs(shown) < 1 else trimmed(shown)


def of_kind(kind: str, value: float, show: Notation) -> str:
    """A value as typed loses no digit; a converted one keeps five."""
    significant = 7 if show.units == "si" else 5
    prices = {
        "money": (1.0, ""),
        "money per area": (show.area.factor, f"/{show.area.symbol}"),
        "money per heat": (
            show.heat.factor,
            "/kW·yr" if show.units == "si" else f"/yr per {show.heat.symbol}",
        ),
        "money per tonne": (1.0, "/t"),
    }
    if kind == "money" and value >= 1e4 and float(f"{value:.4g}") == value:
        return show.round_money(value, digits=4)
    if kind in prices:
        factor, per = prices[kind]
        return show.priced(_digits(value / factor, 7 if factor == 1 else significant)) + per
    if kind in UNITS:
        unit = getattr(show, kind)
        return f"{_digits(unit.convert(value), significant)} {unit.symbol}"
    return f"{_digits(100 * value)}%" if kind == "share" else f"{_digits(value)} {kind}".rstrip()


def setting_value(key: str, value: Any, show: Notation) -> str:
    if is_missing(value):
        if key.startswith(("limits.", "capacities.")) or key == "solver.time_limit":
            return "no limit"
        return "all" if key == "splittable" else "default"
    if not is_number(value):
        return {"[]": "none", "{}": "none"}.get(str(value), str(value))
    return of_kind(_setting(key)[1], value, show)
