"""The case as arrays for the kernel, and a number for every unit that the search has thought of."""

import math
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from henmodel.case.case import Period
from henmodel.case.settings import Match, StreamCosts
from henmodel.network.acts import Act
from henmodel.network.baseline import MIN_BRANCH_FRACTION, Baseline
from henmodel.network.economics import period_key, pumping_prices
from henmodel.network.rating import UTILITY_SPAN
from henmodel.refine.kernel.arrays import OPTION, PROFILE, SEGMENT, SIDE, UNIT, Records
from henmodel.refine.option_table import option_rows

# Keeps an exchanger that may stay at today's F clear of rounding.
FT_MARGIN = 1e-6
Row = tuple[float, ...]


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
    loads: tuple[int, ...]
    """For each period, which of the totals its duty adds to; empty between two process streams."""


class _OwnSide(NamedTuple):
    """The last fields of the kernel's `SIDE`."""

    h_factor: float = 1.0
    kpa: float = 0.0
    flow: float = 0.0
    capacity_kw_k: float = 0.0


class _Description(NamedTuple):
    """A unit with its rows of the kernel's tables. Those of `jobs` count its options from 0."""

    unit: Unit
    options: Records
    jobs: Records
    sides: Records


# Each walk of a search has a catalogue of its own, and most think of the same units.
_DESCRIPTIONS = WeakKeyDictionary[Baseline, dict[tuple[Place, str | None, bool], _Description]]()


def _grown(table: Records, used: int, rows: Records) -> Records:
    if used + len(rows) > len(table):
        table = np.concatenate([table, np.zeros(used + 2 * len(rows), table.dtype)])
    table[used : used + len(rows)] = rows
    return table


class Catalogue:
    """Profile `period * len(names) + number` is a stream or utility in a period."""

    def __init__(self, baseline: Baseline) -> None:
        case = baseline.case
        self.baseline, self.periods = baseline, case.operating
        self.names = [*case.streams, *case.utilities]
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.stream_count = len(case.streams)
        self.profiles = [case.profile(name) for name in self.names]
        most_kpa, priced = case.settings.limits.pressure_drop_kpa, pumping_prices(case)
        self.pumped = [
            self.numbers[name]
            for name in baseline.streams_with_drops
            if most_kpa.get(name) is not None or any(period_key(p.name, name) in priced for p in self.periods)
        ]
        """The streams whose pressure drop has a limit or a price."""
        self.load_keys = [period_key(p.name, name) for p in self.periods for name in case.utilities]
        self.drop_keys = [period_key(p.name, self.names[s]) for p in self.periods for s in self.pumped]
        """The kernel's totals are capital, these loads, and these drops."""
        every = [(p.streams.get(name) or p.utilities.get(name)) for p in self.periods for name in self.names]
        shapes = [
            each.profile if each else self.profiles[k % len(self.names)] for k, each in enumerate(every)
        ]
        self.segments = np.array(
            [
                (start, end, start_c, (end_c - start_c) / (end - start), resistance, film)
                for p in shapes
                for (start, end), (start_c, end_c), resistance, film in zip(
                    pairwise(p.positions),
                    pairwise(p.temperatures_c),
                    p.resistances_m2k_kw,
                    p.films_m2k_kw,
                    strict=True,
                )
            ],
            SEGMENT,
        )
        self._first_segments = np.cumsum([0, *(len(p.resistances_m2k_kw) for p in shapes)]).tolist()
        self.profile_table = np.array(
            [self._profile_row(k, p.positions[-1]) for k, p in enumerate(shapes)], PROFILE
        )
        self._min_flows = dict.fromkeys(self.names, MIN_BRANCH_FRACTION)
        for pipe in (pipe for network in case.today.by_period.values() for pipe in network.pipes):
            self._min_flows[pipe.stream] = min(self._min_flows[pipe.stream], pipe.fraction)
        self.units: list[Unit] = []
        self.unit_table, self.side_table, self.options = (np.zeros(0, kind) for kind in (UNIT, SIDE, OPTION))
        self.all_plain, self._option_count = True, 0
        self._ids: dict[tuple[Place, str | None, int, bool], int] = {}

    @property
    def tables(self) -> tuple[Records, ...]:
        """As the kernel's `Tables`. They may move when a unit is added."""
        return self.segments, self.profile_table, self.options, self.unit_table, self.side_table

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

    def is_plain(self, unit: int) -> bool:
        """Whether its counter-current area is all that its cost depends on."""
        return bool(self.unit_table[unit * len(self.periods)]["plain"])

    def _profile_row(self, profile: int, end: float) -> Row:
        period, number = divmod(profile, len(self.names))
        case, name = self.baseline.case, self.names[number]
        soft = name in self.periods[period].streams and self.periods[period].streams[name].soft
        if number not in self.pumped:
            return number, period, soft, 0, end, 1.0, math.inf, math.inf, 0.0
        total = 1 + len(self.load_keys) + period * len(self.pumped) + self.pumped.index(number)
        most_kpa = case.settings.limits.pressure_drop_kpa.get(name)
        costs = case.settings.costs.per_stream.get(name) or StreamCosts()
        typical_kpa = most_kpa or 4 * case.settings.shell_dp_kpa.get(name, 0.0) or 100.0
        pump = math.inf if most_kpa is None or costs.pump is None else costs.pump
        limit_kpa = math.inf if most_kpa is None else most_kpa
        return number, period, soft, total, end, typical_kpa, limit_kpa, pump, costs.pump_per_kpa

    def _load_total(self, period: int, number: int) -> int:
        utility = number - self.stream_count
        return 0 if utility < 0 else 1 + period * (len(self.names) - self.stream_count) + utility

    def _own_side(self, unit: Unit, side: int) -> _OwnSide:
        if unit.hardware is None:
            return _OwnSide()
        case = self.baseline.case
        hardware, inserts = case.hardware[unit.hardware], case.settings.inserts
        if unit.relocated:
            own = _OwnSide(kpa=hardware.shells * case.settings.shell_dp_kpa.get(unit.match[side], 0.0))
        else:
            built = self.baseline.existing[unit.hardware].shells.sides[side]
            own = _OwnSide(built.h_factor, built.drop_kpa, built.flow, built.capacity_kw_k)
        if hardware.tube_side == ("hot", "cold")[side] and (
            unit.inserts or (unit.relocated and hardware.inserts)
        ):
            h_factor, dp_factor = inserts.h_factor or 1.0, inserts.dp_factor or 1.0
            own = own._replace(h_factor=own.h_factor * h_factor, kpa=own.kpa * dp_factor)
        return own

    def _side_row(self, unit: Unit, period: int, side: int) -> Row:
        baseline, settings, running = self.baseline, self.baseline.case.settings, self.periods[period]
        name, number, zone = unit.match[side], unit.place[side], unit.place.zone
        profile, stream = period * len(self.names) + number, running.streams.get(name)
        span = (0.0, stream.duty_kw) if stream else UTILITY_SPAN
        furthest = baseline.most_position_kw(unit.hardware, unit.match, name, running.name) if stream else 1.0
        if baseline.zones.count > 1:
            in_zone = baseline.zones.spans[name][zone]
            assert in_zone is not None
            span, furthest = in_zone, in_zone[1]
        return (
            *(profile, self._first_segments[profile], self._first_segments[profile + 1] - 1),
            *(self._load_total(period, number), zone, *span, furthest),
            *(self._min_flows[name], name in settings.isothermal_mixing),
            *((stream.flow_factor, stream.capacity_kw_k) if stream else (1.0, 1.0)),
            settings.film_exponent.get(name, 0.0),
            settings.shell_dp_kpa.get(name, 0.0),
            *self._own_side(unit, side),
        )

    def _has_plain_jobs(self, unit: Unit) -> bool:
        case = self.baseline.case
        own = [self._own_side(unit, side) for side in range(2)]
        follows_flow = own[0].flow > 0 and any(map(case.settings.film_exponent.get, unit.match))
        return not (
            len(self.periods) > 1
            or case.is_multipass(unit.hardware)
            or follows_flow
            or any(side.h_factor != 1 for side in own)
            or any(stream in self.pumped for stream in unit.streams)
        )

    def _most_duty_kw(self, match: Match, period: Period) -> float:
        """0 if one of its streams is off."""
        streams = [period.streams.get(name) for name in match if self.numbers[name] < self.stream_count]
        return min(stream.duty_kw if stream else 0.0 for stream in streams)

    def _options(self, unit: Unit, up_to_m2: float, always_runs: bool) -> Records:
        baseline = self.baseline
        terms, own = baseline.terms(unit.hardware, unit.match), baseline.at_home(unit.hardware, unit.match)
        may_need_bypass = len(self.periods) > 1 and not unit.loads and not (own and own.has_bypass)
        bypass = terms.bypass * may_need_bypass
        unavoidable = baseline.price(Act("inserts", unit.hardware, unit.match)) if unit.inserts else 0.0
        if not always_runs:
            unavoidable, bypass = unavoidable + bypass, 0.0
        return np.array(
            [tuple(row) for row in option_rows(terms, up_to_m2, unit.inserts, unavoidable, bypass)], OPTION
        )

    def _describe(self, place: Place, hardware: str | None, inserts: bool) -> _Description:
        baseline, match, periods = self.baseline, self.match(place), range(len(self.periods))
        terms, approach_k = baseline.terms(hardware, match), baseline.min_approach_k(hardware, match)
        streams = tuple(side for side in place[:2] if side < self.stream_count)
        duties_kw = [self._most_duty_kw(match, period) for period in self.periods]
        most_kw = max(duties_kw) or min(self.profiles[stream].positions[-1] for stream in streams)
        relocated = hardware is not None and baseline.home[hardware] != match
        loads = tuple(self._load_total(p, max(place[:2])) for p in periods if len(streams) == 1)
        min_duty_kw, typical_kw = baseline.min_duty_kw(match), 0.3 * most_kw
        unit = Unit(
            place,
            match,
            hardware,
            streams,
            relocated,
            terms.relocation,
            min_duty_kw,
            typical_kw,
            inserts,
            loads,
        )

        resistance = sum(max(self.profiles[side].resistances_m2k_kw) for side in place[:2])
        plain, min_ft = self._has_plain_jobs(unit), baseline.case.settings.limits.min_ft
        up_to_m2 = most_kw * resistance / approach_k
        options = self._options(
            unit, up_to_m2 if plain else 2 * max(up_to_m2, terms.usable_m2), all(duties_kw)
        )
        typical_m2 = max(terms.usable_m2, typical_kw * resistance / max(30.0, approach_k))
        # Only the periods that size it feel its cost.
        typical_per_m2 = (
            terms.new_area_per_m2 * math.pow(typical_m2, terms.area_exponent - 1) / len(periods) ** 0.5
        )
        in_series = baseline.case.hardware[hardware].shells if hardware and terms.multipass else 0
        limits = (
            *(in_series, min_duty_kw, typical_kw, approach_k, typical_per_m2, typical_m2, terms.usable_m2),
            *(baseline.min_ft(hardware, match) * (1 - FT_MARGIN), min_ft),
        )
        jobs = [(0, len(options) - 1, plain, not duty_kw, *limits) for duty_kw in duties_kw]
        sides = [self._side_row(unit, period, side) for period in periods for side in range(2)]
        return _Description(unit, options, np.array(jobs, UNIT), np.array(sides, SIDE))

    def _add(self, place: Place, hardware: str | None, inserts: bool) -> None:
        known, key = _DESCRIPTIONS.setdefault(self.baseline, {}), (place, hardware, inserts)
        if key not in known:
            known[key] = self._describe(*key)
        unit, options, jobs, sides = known[key]
        first_job = len(self.units) * len(jobs)
        self.options = _grown(self.options, self._option_count, options)
        self.unit_table = _grown(self.unit_table, first_job, jobs)
        self.side_table = _grown(self.side_table, 2 * first_job, sides)
        for column in ("first_option", "last_option"):
            self.unit_table[column][first_job : first_job + len(jobs)] += self._option_count
        self._option_count += len(options)
        self.all_plain &= self.is_plain(len(self.units))
        self.units.append(unit)
