"""Units as engineers write them. We read the spelling; pint does the arithmetic."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from henmodel.inputs.findings import quoted

if TYPE_CHECKING:
    import pint

# Letter case is ignored, since no plant measures in milliwatts.
_SPELLINGS = {
    "W": "w watt watts",
    "kW": "kw kilowatt",
    "MW": "mw megawatt",
    "GW": "gw",
    "J": "j",
    "kJ": "kj",
    "MJ": "mj",
    "GJ": "gj",
    "kWh": "kwh",
    "MWh": "mwh",
    "cal_it": "cal",
    "kcal_it": "kcal",
    "Mcal_it": "mcal",
    "Gcal_it": "gcal mmkcal",
    "Btu_it": "btu",
    "kBtu_it": "kbtu",
    "MBtu_it": "mmbtu",
    "therm": "therm",
    "second": "s sec",
    "minute": "min",
    "hour": "h hr hrs hour",
    "day": "d day",
    "year": "a y yr year annum",
    "gram": "g",
    "kg": "kg",
    "tonne": "t te tonne tonnes",
    "ton": "ton tons",
    "lb": "lb lbs lbm",
    "kilopound": "klb",
    "meter": "m",
    "foot": "ft",
    "kelvin": "k kelvin",
    "delta_degC": "c degc oc celsius",
    "delta_degF": "f degf of fahrenheit",
    "rankine": "r degr",
    "Pa": "pa",
    "kPa": "kpa",
    "MPa": "mpa",
    "bar": "bar bars",
    "mbar": "mbar",
    "psi": "psi psid",
    "atm": "atm",
    "technical_atmosphere": "kgfcm",
    "percent": "%",
    "dollar": "$ usd us$",
    "kilodollar": "k$ kusd",
    "cent": "cent cents ct ¢",
    "other_currency": "€ eur £ gbp chf",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_NAMES = "|".join(map(re.escape, sorted(_UNITS, key=len, reverse=True)))
_TOKEN = re.compile(rf"({_NAMES})(?:\^?(-?[1-3]))?|([/()])|[ .*·⋅•×_-]")
_SCALES = {"kelvin": "kelvin", "delta_degC": "degC", "delta_degF": "degF", "rankine": "degR"}
_DOLLARS = {"dollar": 1.0, "kilodollar": 1e3, "cent": 0.01, "other_currency": 1.0}
_REWRITES = (
    (r"delta_|degree_", ""),
    (r"co2[- ]?(eq?)?|°|\*\*(?=[0-9-])|\bdeg(rees?)?\b\.?", ""),
    (r"(?<![a-z])per(?![a-z])", "/"),
    (r"\bsq\.? ?(ft|m)\b", r"\g<1>2"),
    (r"\bkgf?/cm\^?2", "kgfcm"),
    (r"\btph\b", "t/h"),
    (r"\bmm (btu|kcal)", r"mm\1"),
)
TEMPERATURE = "°C"


@dataclass(frozen=True)
class Conversion:
    scale: float = 1.0
    offset: float = 0.0
    per_hour_run: bool = False
    """The result is per kWh, and must be multiplied by the operating hours to be per kW-year."""
    remark: str = ""

    def __call__(self, number: float) -> float:
        if (self.scale, self.offset) == (1.0, 0.0):
            return number
        converted = number * self.scale + self.offset
        return round(converted, 9) if self.offset else float(f"{converted:.13g}")


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint  # Slow to load, and clean files never need it.

    return pint.UnitRegistry()


def _tidied(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).lower()
    text = text.translate(str.maketrans("[]{}−–", "()()--")).strip(" _")
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text if "/" in text else text.strip("_").replace("_", "/", 1)


def unit_powers(text: str) -> dict[str, int] | None:
    """None if it is no unit. All that follows a slash divides, so kJ/kg·K is per kg and per K."""
    text = _tidied(text)
    powers: Counter[str] = Counter()
    groups = [[1, 1]]  # For each open bracket: its own sign, and the sign of what comes next.
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or (token[3] == ")" and len(groups) == 1):
            return None
        position = token.end()
        if token[1]:
            powers[_UNITS[token[1]]] += groups[-1][1] * int(token[2] or 1)
        elif token[3] == "/":
            groups[-1][1] = -groups[-1][0]
        elif token[3] == "(":
            groups.append([groups[-1][1]] * 2)
        elif token[3] == ")":
            groups.pop()
    return {unit: power for unit, power in powers.items() if power} or None


def _temperature(powers: dict[str, int]) -> Conversion | None:
    scale = next((scale for unit, scale in _SCALES.items() if powers == {unit: 1}), None)
    if scale is None or scale == "degC":
        return Conversion() if scale else None
    zero_c, hundred_c = (_registry().Quantity(t, scale).to("degC").magnitude for t in (0.0, 100.0))
    return Conversion((hundred_c - zero_c) / 100, zero_c)


def _factor(given: dict[str, int], wanted: dict[str, int]) -> float | None:
    if given == wanted:
        return 1.0
    ratio = _registry().Quantity(1.0)
    for powers, sign in ((given, 1), (wanted, -1)):
        for unit, power in powers.items():
            ratio *= _registry().Unit("tonne" if unit == "ton" else unit) ** (sign * power)
    return float(f"{ratio.to('').magnitude:.14g}") if ratio.dimensionless else None


def _proportional(given: dict[str, int], wanted: dict[str, int]) -> Conversion | None:
    remark = "ton is taken as 1,000 kg; write t to confirm it, or give US tons in lb" * ("ton" in given)
    scale, per_hour_run = 1.0, False
    if wanted.pop("dollar", 0):
        remark = "money is not converted, and results are labelled $" * ("other_currency" in given)
        scale = next((worth for unit, worth in _DOLLARS.items() if given.pop(unit, 0) == 1), 1.0)
    # A year of service is not 8,766 hours of running, so it is never converted.
    if wanted.pop("year", 0) and given.pop("year", 0) != -1:
        per_hour_run, wanted["hour"] = True, -1
    if any(unit in given for unit in (*_DOLLARS, "year")):
        return None
    factor = _factor(given, wanted)
    return None if factor is None else Conversion(scale * factor, 0.0, per_hour_run, remark)


@cache
def conversion(text: str, wanted: str) -> Conversion:
    """From a unit as typed to one of ours. ValueError gives cause and remedy."""
    given = unit_powers(text)
    if given is None:
        raise ValueError(f"{quoted(text)} is not a known unit; write one such as {wanted or '%'}")
    result = _temperature(given) if wanted == TEMPERATURE else _proportional(given, unit_powers(wanted) or {})
    if result is None:
        raise ValueError(f"{quoted(text)} can't be converted to {wanted or 'a share'}; check the unit")
    return result
