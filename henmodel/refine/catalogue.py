"""The case as arrays for the kernel, and a number for every unit that the search has thought of."""

import math
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from henmodel.case.settings import Match
from henmodel.network.baseline import MIN_BRANCH_FRACTION, Baseline
from henmodel.network.terms import AreaOption, Terms
from henmodel.refine.kernel.arrays import OPTION, SEGMENT, SIDE, UNIT, Records

MOST_OPTIONS = 64
# Widens `keep` just enough for rounding, and keeps clear of the size at which a shell is added.
KEEP_MARGIN = 1e-6
OptionRow = tuple[float, float, float, float, float, float, float]


class Place(NamedTuple):
    """A match in a zone. Streams are numbered first, then utilities."""

    hot: int
    cold: int
    zone: int


class Unit(NamedTuple):
    place: Place
    match: Match
    hardware: str | None
    """The existing exchanger that serves here, or None for a new one."""
    streams: tuple[int, ...]
    relocated: bool
    relocation: float
    min_duty_kw: float
    typical_duty_kw: float
    inserts: bool


def _option_row(option: AreaOption) -> OptionRow:
    least, most = option.min_m2, option.max_m2 * (1 - KEEP_MARGIN * (option.new_shells > 0))
    if option.action == "keep":
        least, most = least * (1 - KEEP_MARGIN), most * (1 + KEEP_MARGIN)
    per_m2 = -option.per_m2 if option.action == "reduce" else option.per_m2
    return least, most, option.fixed, per_m2, option.from_m2, option.exponent, 0.0


def _relaxation(terms: Terms, rows: list[OptionRow]) -> OptionRow:
    """The whole range of areas without the fixed costs that can be avoided."""
    least, most = min(row[0] for row in rows), max(row[1] for row in rows)
    if terms.is_new:
        return (least, most, *rows[0][2:])
    usable, shrinking = terms.usable_m2, terms.reduced_area_per_m2 * (least < terms.needed_today_m2 * 0.999)
    prices = [terms.new_area_per_m2 * usable ** (terms.area_exponent - 1)] if terms.new_shells else []
    if terms.add_fraction > 0:
        # Beyond what the shells can take, the price of new area holds.
        inside = min(1.0, 2 * terms.add_fraction) if prices else 1.0
        prices.append(inside * terms.added_area_per_m2 + (1 - inside) * sum(prices))
    return least, most, 0.0, -shrinking, usable, 1.0, min(prices, default=0.0) + shrinking


def _grown(table: Records, used: int, rows: list[tuple[float, ...]]) -> Records:
    if used + len(rows) > len(table):
        table = np.resize(table, 2 * (used + len(rows)))
    table[used : used + len(rows)] = rows
    return table


class Catalogue:
    def __init__(self, baseline: Baseline) -> None:
        case = baseline.case
        self.baseline = baseline
        self.names = [*case.streams, *case.utilities]
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.stream_count = len(case.streams)
        self.profiles = [case.profile(name) for name in self.names]
        self.segments = np.array(
            [
                (start, end, start_c, (end_c - start_c) / (end - start), resistance)
                for p in self.profiles
                for (start, end), (start_c, end_c), resistance in zip(
                    pairwise(p.positions), pairwise(p.temperatures_c), p.resistances_m2k_kw, strict=True
                )
            ],
            SEGMENT,
        )
        self._first_segments = np.cumsum([0, *(len(p.resistances_m2k_kw) for p in self.profiles)])
        self.units: list[Unit] = []
        self.unit_table, self.side_table, self.options = (np.zeros(0, kind) for kind in (UNIT, SIDE, OPTION))
        self._option_count = 0
        self._ids: dict[tuple[Place, str | None, int, bool], int] = {}

    def match(self, place: Place) -> Match:
        return self.names[place.hot], self.names[place.cold]

    def takes_inserts(self, hardware: str | None) -> bool:
        return self.baseline.case.may_take_inserts(hardware)

    def unit_id(self, place: Place, hardware: str | None, copy: int = 0, inserts: bool = False) -> int:
        """`copy` tells new units in one place apart."""
        key = place, hardware, copy, inserts
        if key not in self._ids:
            self._ids[key] = len(self.units)
            self._add(place, hardware, inserts)
        return self._ids[key]

    def _side_row(self, number: int, zone: int) -> tuple[float, ...]:
        baseline, name = self.baseline, self.names[number]
        first, after_last = self._first_segments[number : number + 2]
        span = baseline.zones.spans[name][zone]
        assert span is not None
        min_flow = min(
            [MIN_BRANCH_FRACTION, *(p.fraction for p in baseline.case.today.pipes if p.stream == name)]
        )
        total = max(0, number - self.stream_count + 1)
        isothermal = name in baseline.case.settings.isothermal_mixing
        return number, first, after_last - 1, total, zone, *span, min_flow, isothermal

    def _add(self, place: Place, hardware: str | None, inserts: bool) -> None:
        baseline, match = self.baseline, self.match(place)
        terms, approach_k = baseline.terms(hardware, match), baseline.min_approach_k(hardware, match)
        streams = tuple(side for side in place[:2] if side < self.stream_count)
        most_kw = min(self.profiles[stream].positions[-1] for stream in streams)
        resistance = sum(max(self.profiles[side].resistances_m2k_kw) for side in place[:2])
        rows = [
            _option_row(o) for o in islice(terms.options(most_kw * resistance / approach_k), MOST_OPTIONS)
        ]
        typical_m2 = max(terms.usable_m2, 0.3 * most_kw * resistance / max(30.0, approach_k))
        typical_per_m2 = terms.new_area_per_m2 * math.pow(typical_m2, terms.area_exponent - 1)
        first, min_duty_kw, count = self._option_count, baseline.min_duty_kw(match), len(self.units)
        self.options = _grown(self.options, first, [_relaxation(terms, rows), *rows])
        self._option_count += 1 + len(rows)
        row = first, first + len(rows), min_duty_kw, 0.3 * most_kw, approach_k, typical_per_m2
        self.unit_table = _grown(self.unit_table, count, [row])
        self.side_table = _grown(
            self.side_table, 2 * count, [self._side_row(s, place.zone) for s in place[:2]]
        )
        relocated = hardware is not None and baseline.home[hardware] != match
        self.units.append(
            Unit(
                place,
                match,
                hardware,
                streams,
                relocated,
                terms.relocation,
                min_duty_kw,
                0.3 * most_kw,
                inserts,
            )
        )
