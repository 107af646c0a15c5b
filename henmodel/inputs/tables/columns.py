"""The columns of each table, and the headers by which engineers know them."""

import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from henmodel.inputs.tables.units import TEMPERATURE

Content = Literal["name", "kind", "service", "side", "type", "flag", "whole", "number"]
Range = Literal["any", "positive", "not negative", "share"]
LONGEST_SYMBOL = 3


def squeezed(header: str) -> str:
    """Only the letters and digits, in lower case."""
    text = unicodedata.normalize("NFKD", header.replace("∆", "Δ").replace("º", "")).casefold()
    return "".join(filter(str.isalnum, text))


@dataclass(frozen=True)
class Column:
    key: str
    """The header of a clean file, which states the unit."""
    aliases: str
    content: Content = "number"
    unit: str = ""
    range: Range = "any"
    required: bool = False
    unit_must_be_given: bool = False
    gives_heat: bool = False
    zero_is_blank: bool = False

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(squeezed(alias) for alias in self.aliases.split(","))

    @cached_property
    def spellings(self) -> frozenset[str]:
        """Its labels, and its words and symbol together, as in Supply temperature Ts."""
        pairs = (first + second for first in self.labels for second in self.labels if first != second)
        return frozenset((*self.labels, *(pair for pair in pairs if len(pair) > 2 * LONGEST_SYMBOL)))

    @cached_property
    def key_label(self) -> str:
        return squeezed(self.key)


def _temperature(key: str, words: str, short: str = "", required: bool = False) -> Column:
    forms = ("{}", "t {}", "{} t", "temp {}", "{} temp", "temperature {}", "{} temperature")
    aliases = [form.format(word) for word in words.split(",") for form in forms]
    return Column(
        key, ",".join([*aliases, *filter(None, short.split(","))]), unit=TEMPERATURE, required=required
    )


def _outlet(side: str) -> Column:
    words = f"{side} out, {side} outlet, {side} side out, {side} side outlet, {side} exit, out {side}"
    return _temperature(f"{side}_out_c", words, f"t{side[0]} out, t{side[0]}o, {side} t out")


def _order(side: str) -> Column:
    aliases = f"{side} order, order {side}, {side} position, {side} sequence, {side} side order"
    return Column(f"{side}_order", aliases, "whole", range="not negative")


def _drop(side: str) -> Column:
    words = ("dp", "Δp", "delta p", "pressure drop", "pressure loss")
    forms = ("{side} {word}", "{word} {side}", "{side} side {word}", "{word} {side} side")
    aliases = ", ".join(form.format(side=side, word=word) for word in words for form in forms)
    return Column(f"{side}_dp_kpa", aliases, unit="kPa", range="not negative", unit_must_be_given=True)


def _film_factor(side: str) -> Column:
    aliases = f"{side} h factor, h factor {side}, {side} film factor, {side} htc factor"
    return Column(f"{side}_h_factor", aliases, range="positive")


def _ends(required: bool) -> tuple[Column, Column]:
    return (
        _temperature("t_in_c", "in, inlet, supply, source, start, initial", "ts, t sup", required),
        _temperature("t_out_c", "out, outlet, target, end, final, return", "tt, t tar", required),
    )


_FILM = (
    "h, htc, α, alpha, film coefficient, film coeff, heat transfer coefficient, heat transfer coeff, "
    "film heat transfer coefficient, film htc"
)
_DUTY = "duty, q, Δh, dh, delta h, heat load, load, heat duty, heat flow, enthalpy change, heat"
_KIND = Column("kind", "kind, type, hot/cold, hot or cold, stream type, type of stream, utility type", "kind")
_FOULING = Column(
    "fouling_m2k_kw",
    "fouling, rf, rd, fouling resistance, fouling factor",
    unit="m²·K/kW",
    range="not negative",
    unit_must_be_given=True,
)
_CONTRIBUTION = Column(
    "dt_contribution_k",
    "dt contribution, dt cont, dt contrib, dt min contribution, dt min cont, Δt contribution, Δt cont, "
    "Δt contrib, Δt min contribution, Δt min cont, delta t contribution, delta t cont, contribution, "
    "t cont, temp contribution, temperature contribution, approach contribution, "
    "temperature difference contribution",
    unit="K",
    range="not negative",
)
_PERIOD = Column("period", "period, period name, operating period, season", "name")

STREAMS = (
    Column(
        "stream",
        "stream, stream name, name, stream id, tag, id, stream no, no, stream number, number, description",
        "name",
        required=True,
    ),
    *_ends(required=True),
    Column(
        "cp_kw_k",
        "cp, fcp, mcp, wcp, heat capacity flow rate, heat capacity flow, heat capacity rate, heat capacity, "
        "flow heat capacity",
        unit="kW/K",
        range="not negative",
        gives_heat=True,
    ),
    Column("h_kw_m2k", _FILM, unit="kW/m²·K", range="positive", required=True),
    Column("duty_kw", _DUTY + ", h, enthalpy", unit="kW", gives_heat=True),
    Column(
        "mass_flow_kg_s",
        "mass flow, flow, f, m, w, m dot, flow rate, mass flow rate",
        unit="kg/s",
        range="not negative",
        unit_must_be_given=True,
    ),
    Column(
        "specific_heat_kj_kgk",
        "specific heat, specific heat capacity, cp, heat capacity",
        unit="kJ/kg·K",
        range="not negative",
        unit_must_be_given=True,
        gives_heat=True,
    ),
    Column(
        "latent_heat_kj_kg",
        "latent heat, λ, Δh, dh, delta h, enthalpy change",
        unit="kJ/kg",
        range="not negative",
        unit_must_be_given=True,
        gives_heat=True,
    ),
    _KIND,
    _FOULING,
    _CONTRIBUTION,
    Column("soft", "soft, soft stream, soft target, is soft", "flag"),
    _PERIOD,
    Column("relative_flow", "relative flow", range="positive"),
    Column("plant_area", "plant area, zone, process zone, zone name, subsystem, plant, area", "name"),
)

UTILITIES = (
    Column("utility", "utility, utility name, name, stream, tag, id, description", "name", required=True),
    replace(_KIND, content="service"),
    *_ends(required=False),
    Column("h_kw_m2k", _FILM, unit="kW/m²·K", range="positive"),
    Column(
        "price_per_kw_yr", "price, cost, unit cost, unit price, utility cost, utility price", unit="$/kW·yr"
    ),
    _FOULING,
    Column(
        "co2_t_per_kw_yr",
        "co2, co2e, co2 factor, co2 emissions, emissions, emission factor, carbon intensity",
        unit="t/kW·yr",
        unit_must_be_given=True,
    ),
    Column(
        "capacity_kw",
        "capacity, capacity limit, limit, max load, maximum load, max duty, maximum duty, q max",
        unit="kW",
        range="not negative",
    ),
    _CONTRIBUTION,
)

EXCHANGERS = (
    Column(
        "exchanger",
        "exchanger, heat exchanger, exchanger name, name, tag, hx, hex, equipment, item, id, no",
        "name",
        required=True,
    ),
    Column("hot", "hot, hot stream, hot side, hot fluid", "name", required=True),
    Column("cold", "cold, cold stream, cold side, cold fluid", "name", required=True),
    Column("duty_kw", _DUTY, unit="kW", range="not negative"),
    Column(
        "area_m2",
        "area, a, installed area, surface, surface area, heat transfer area",
        unit="m²",
        range="positive",
    ),
    _order("hot"),
    _order("cold"),
    _outlet("hot"),
    _outlet("cold"),
    Column("relocatable", "relocatable, movable, moveable, can move, may move, relocate", "flag"),
    Column("add_fraction", "add fraction, max area addition", range="not negative"),
    Column("reduce_fraction", "reduce fraction, max area reduction", range="share"),
    Column("shells", "shells, number of shells, no of shells, shell count", "whole", range="positive"),
    Column("type", "type, exchanger type, hx type, construction, flow arrangement", "type"),
    Column("tube_side", "tube side, tubes, in tubes, tube side fluid, tube side stream", "side"),
    _drop("hot"),
    _drop("cold"),
    Column("inserts", "inserts, tube inserts, has inserts", "flag"),
    _film_factor("hot"),
    _film_factor("cold"),
    Column("original_area_m2", "original area, as built area, area as built", unit="m²", range="positive"),
    _PERIOD,
)

PIPES = (
    Column("stream", "stream, stream name", "name", required=True),
    Column("source", "source, from", "name", required=True),
    Column("target", "target, to", "name", required=True),
    Column("fraction", "fraction, share, flow fraction, split fraction", range="share", required=True),
    _PERIOD,
)

TABLES = {"streams": STREAMS, "utilities": UTILITIES, "exchangers": EXCHANGERS, "pipes": PIPES}
HEAT_COLUMNS = tuple(column.key for column in STREAMS if column.gives_heat)
