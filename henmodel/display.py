"""Quantities in the reader's units and currency. Everything that is computed or stored stays in SI."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from henmodel.case.settings import Settings

BTU_KJ, FOOT_M, PSI_KPA, FAHRENHEIT_PER_K = 1.05505585262, 0.3048, 6.894757293168, 1.8
BTU_H_PER_KW = 3600 / BTU_KJ
U_US_PER_SI = BTU_H_PER_KW * FOOT_M**2 / FAHRENHEIT_PER_K
MONEY_SCALES = ((1e9, "bn"), (1e6, "M"), (1e3, "k"), (1.0, ""))
EMPTY, MINUS = "–", "−"
TO_ASCII = str.maketrans({"²": "2", "°": None, "·": " ", EMPTY: "-", MINUS: "-"})

# For each quantity, in SI and in US units: its symbol, its decimals, and the factor and offset from SI.
UNITS: dict[str, dict[str, tuple[str, int, float, float]]] = {
    "temperature": {"si": ("°C", 1, 1, 0), "us": ("°F", 1, FAHRENHEIT_PER_K, 32)},
    "difference": {"si": ("K", 1, 1, 0), "us": ("°F", 1, FAHRENHEIT_PER_K, 0)},
    "heat": {"si": ("kW", 0, 1, 0), "us": ("MMBtu/h", 2, BTU_H_PER_KW / 1e6, 0)},
    "area": {"si": ("m²", 1, 1, 0), "us": ("ft²", 0, FOOT_M**-2, 0)},
    "pressure": {"si": ("kPa", 0, 1, 0), "us": ("psi", 1, 1 / PSI_KPA, 0)},
    "flow": {"si": ("kW/K", 2, 1, 0), "us": ("kBtu/h·°F", 2, BTU_H_PER_KW / 1e3 / FAHRENHEIT_PER_K, 0)},
    "coefficient": {"si": ("kW/m²·K", 3, 1, 0), "us": ("Btu/h·ft²·°F", 1, U_US_PER_SI, 0)},
    "fouling": {"si": ("m²·K/kW", 3, 1, 0), "us": ("h·ft²·°F/Btu", 5, 1 / U_US_PER_SI, 0)},
}
# The endings of column names and keys; the first that fits counts.
ENDINGS = {
    "_m2k_kw": "fouling",
    "_kw_m2k": "coefficient",
    "_kw_k": "flow",
    "_kw": "heat",
    "_kpa": "pressure",
    "_m2": "area",
    "_c": "temperature",
    "_k": "difference",
}


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def number(value: float | None, decimals: int = 0) -> str:
    """1,234.5, or a dash for what is missing or infinite."""
    if value is None or not is_number(value):
        return EMPTY
    return f"{value:z,.{decimals}f}".replace("-", MINUS)


def trimmed(value: float) -> str:
    """With as many decimals as it has, up to six."""
    return number(value, 6).rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Unit:
    """Each method takes a value in the unit of the result files."""

    symbol: str
    decimals: int
    factor: float = 1.0
    offset: float = 0.0
    ascii_only: bool = False

    def convert(self, value: Any) -> Any:
        """A number, an array or a series."""
        return value * self.factor + self.offset

    def number(self, value: float | None, finer: int = 0) -> str:
        """Without the symbol. `finer` adds decimals, or takes them away."""
        digits = number(None if value is None else self.convert(value), max(0, self.decimals + finer))
        return digits.translate(TO_ASCII) if self.ascii_only else digits

    def __call__(self, value: float | None, finer: int = 0) -> str:
        digits = self.number(value, finer)
        return f"{digits} {self.symbol}" if is_number(value) else digits

    def title(self, name: str) -> str:
        return f"{name} ({self.symbol})"

    def per(self, other: "Unit") -> "Unit":
        """As for a price: `money.per(area)`."""
        symbol = f"{self.symbol} per {other.symbol}" if "/" in self.symbol + other.symbol else None
        symbol = symbol or f"{self.symbol}/{other.symbol}"
        return Unit(symbol, 2, self.factor / other.factor, ascii_only=self.ascii_only)


@dataclass(frozen=True)
class Notation:
    """How to write quantities. `ascii_only` is for terminals: m2 and C in place of m² and °C."""

    units: str = "si"
    currency: str = "$"
    """The user's own text: whoever shows it must escape it."""
    ascii_only: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, settings: "Settings", ascii_only: bool = False) -> "Notation":
        return cls(settings.display.units, settings.display.currency, ascii_only=ascii_only)

    def _unit(self, quantity: str) -> Unit:
        symbol, decimals, factor, offset = UNITS[quantity][self.units]
        symbol = symbol.translate(TO_ASCII) if self.ascii_only else symbol
        return Unit(symbol, decimals, factor, offset, self.ascii_only)

    @property
    def temperature(self) -> Unit:
        return self._unit("temperature")

    @property
    def difference(self) -> Unit:
        """Of two temperatures."""
        return self._unit("difference")

    @property
    def heat(self) -> Unit:
        return self._unit("heat")

    @property
    def area(self) -> Unit:
        return self._unit("area")

    @property
    def pressure(self) -> Unit:
        return self._unit("pressure")

    @property
    def flow(self) -> Unit:
        """Heat capacity flow rate, CP."""
        return self._unit("flow")

    @property
    def coefficient(self) -> Unit:
        """Of heat transfer."""
        return self._unit("coefficient")

    @property
    def fouling(self) -> Unit:
        return self._unit("fouling")

    @property
    def money(self) -> Unit:
        """Only labelled, never converted."""
        return Unit(self.currency, 0, ascii_only=self.ascii_only)

    @property
    def yearly(self) -> Unit:
        """Money a year."""
        return Unit(f"{self.currency}/yr", 0, ascii_only=self.ascii_only)

    def unit_of(self, name: str) -> Unit | None:
        """By the ending of a column's name, as in `duty_kw`; None for a price or any other name."""
        quantity = next((kind for ending, kind in ENDINGS.items() if name.endswith(ending)), None)
        return None if quantity is None or "_per_" in name else self._unit(quantity)

    def priced(self, digits: str) -> str:
        """The currency before an amount: $5, but EUR 5."""
        return f"{self.currency}{' ' * self.currency[-1:].isalpha()}{digits}"

    def round_money(self, value: float | None, digits: int = 3) -> str:
        """To significant digits: $1.73M, $231k, $857."""
        if value is None or not is_number(value):
            return self.money.number(None)
        size = float(f"{abs(round(value, 2)):.{digits}g}")
        scale, suffix = next((pair for pair in MONEY_SCALES if size >= pair[0]), MONEY_SCALES[-1])
        sign = ("-" if self.ascii_only else MINUS) * bool(value < 0 < size)
        return sign + self.priced(trimmed(size / scale) + suffix)
