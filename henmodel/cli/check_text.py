"""The text that `henmodel check` prints."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from henmodel.case.case import Case, Period
from henmodel.cli.terminal import printable, table
from henmodel.display import Notation, trimmed
from henmodel.inputs.check import Check
from henmodel.network.assessment import Assessment
from henmodel.network.cascade import cascade, common_contribution_k
from henmodel.network.economics import period_key, running_prices
from henmodel.network.targets import Targets
from henmodel.results.wording import counted

SAMPLE_DT_MINS_K = (5, 10, 20, 30)
COUNTER_CURRENT = (
    "Counter-current flow is assumed wherever no type is given; "
    "for multi-pass shells, set exchanger_type=shell_and_tube."
)


def _section(title: str, header: Iterable[str], rows: Iterable[Iterable[str]], names: int) -> str:
    """The first `names` columns are text, and the rest numbers. A column that is empty is left out."""
    columns = list(zip(header, *rows, strict=True))
    kept = [(column, "<" if k < names else ">") for k, column in enumerate(columns) if any(column[1:])]
    top, *body = zip(*(column for column, _ in kept), strict=True)
    return f"{title}\n" + table(top, body, "".join(side for _, side in kept))


@dataclass(frozen=True)
class _PeriodText:
    check: Check
    period: Period
    show: Notation

    @property
    def case(self) -> Case:
        return self.check.case.in_period(self.period.name)

    def _heat(self, kw: float | None) -> str:
        return self.show.heat.number(kw, 1)

    def _key(self, name: str) -> str:
        return period_key(self.period.name, name)

    def streams(self) -> str:
        degrees, difference = self.show.temperature, self.show.difference
        ends = (f"supply, {degrees.symbol}", f"target, {degrees.symbol}")
        header = ("", "", *ends, self.show.heat.symbol, "segments", f"contribution, {difference.symbol}")
        rows = [
            (
                name,
                stream.kind + ", soft" * stream.soft,
                degrees.number(stream.segments[0].t_in_c),
                degrees.number(stream.segments[-1].t_out_c),
                self._heat(stream.duty_kw),
                str(len(stream.segments)),
                "" if stream.dt_contribution_k is None else difference.number(stream.dt_contribution_k),
            )
            for name, stream in self.period.streams.items()
        ]
        return _section("Streams", header, rows, 2)

    def exchangers(self, today: Assessment, targets: Targets | None) -> str:
        show, degrees = self.show, self.show.temperature
        header = (
            *("", "hot / cold", show.heat.symbol, f"hot, {degrees.symbol}", f"cold, {degrees.symbol}"),
            *(f"approach, {show.difference.symbol}", f"needs {show.area.symbol}", f"has {show.area.symbol}"),
            f"cross-pinch {show.heat.symbol}",
        )
        rows: list[tuple[str, ...]] = []
        for exchanger in self.case.today.exchangers:
            name = exchanger.name
            rated = today.rating.in_period(self.period.name).exchangers[name]
            rows.append(
                (
                    name,
                    f"{exchanger.hot} / {exchanger.cold}",
                    self._heat(exchanger.duty_kw),
                    f"{degrees.number(rated.hot_in_c)} > {degrees.number(rated.hot_out_c)}",
                    f"{degrees.number(rated.cold_in_c)} > {degrees.number(rated.cold_out_c)}",
                    show.difference.number(rated.approach_k),
                    show.area.number(today.work[name].by_period[self.period.name].needed_m2),
                    show.area.number(self.case.hardware[name].area_m2),
                    self._heat(targets.cross_pinch_kw[name]) if targets else "",
                )
            )
        if targets:
            others = {"mixing": targets.mixing_cross_pinch_kw, "soft streams": targets.soft_cross_pinch_kw}
            rows += [("", what, *[""] * 6, self._heat(kw)) for what, kw in others.items() if round(kw, 3)]
        return _section("Today's exchangers", header, rows, 2) if rows else ""

    def shells(self, today: Assessment) -> str:
        case, pressure, least_ft = self.case, self.show.pressure, self.case.settings.limits.min_ft
        names = [exchanger.name for exchanger in case.today.exchangers]
        if not names or not (today.drops_kpa or any(map(case.is_multipass, names))):
            return ""
        rows = []
        for name in names:
            done = today.work[name].by_period[self.period.name]
            rows.append(
                (
                    name,
                    "shell and tube" if case.is_multipass(name) else "counter-current",
                    str(today.work[name].shells),
                    f"{done.ft:.3f}",
                    *(pressure.number(kpa) if kpa else "" for kpa in (done.hot_dp_kpa, done.cold_dp_kpa)),
                    "F is below min_ft" if done.ft < least_ft else "",
                )
            )
        header = ("", "", "shells", "F", f"hot drop, {pressure.symbol}", f"cold drop, {pressure.symbol}", "")
        return _section(f"Today's shells, against a min_ft of {least_ft:g}", header, rows, 2)

    def pressure_drops(self, today: Assessment) -> str:
        pressure, limits_kpa = self.show.pressure, self.case.settings.limits.pressure_drop_kpa
        rows = []
        for name in self.period.streams:
            drop_kpa, limit_kpa = today.drops_kpa.get(self._key(name), 0.0), limits_kpa.get(name)
            if drop_kpa or limit_kpa is not None:
                spare_kpa = None if limit_kpa is None else limit_kpa - drop_kpa
                rows.append((name, *map(pressure.number, (drop_kpa, limit_kpa, spare_kpa))))
        header = ("", *(f"{what}, {pressure.symbol}" for what in ("loses", "limit", "to spare")))
        return _section("Today's pressure drops", header, rows, 1) if rows else ""

    def utilities(self, targets: Targets | None) -> str:
        check, show, utilities = self.check, self.show, self.period.utilities
        loads = {"today": {u: check.today.loads_kw[self._key(u)] for u in utilities}} if check.today else {}
        if targets and targets.utilities.loads_kw:
            loads["at target"] = dict(targets.utilities.loads_kw)
        if not loads:
            return ""
        prices = {} if check.gaps.blocks_money and not check.today else running_prices(self.case)
        per_kw = {show.yearly.symbol: prices} if prices else {}
        if prices and any(utility.co2_t_per_kw_yr for utility in utilities.values()):
            per_kw["t CO2/yr"] = {name: utility.co2_t_per_kw_yr for name, utility in utilities.items()}
        totalled = {
            f"{unit} {when}": {
                name: self.period.weight * rate * load_kw[name] for name, rate in rates.items()
            }
            for unit, rates in per_kw.items()
            for when, load_kw in loads.items()
        }
        price = show.yearly.per(show.heat)
        rows = [
            (
                name,
                utility.kind,
                price.number(prices[name]) if prices else "",
                *(self._heat(load_kw[name]) for load_kw in loads.values()),
                *(show.money.number(column[name]) for column in totalled.values()),
            )
            for name, utility in utilities.items()
        ]
        if totals := [show.money.number(sum(column.values())) for column in totalled.values()]:
            rows.append(("", "total", *[""] * (1 + len(loads)), *totals))
        header = ("", "", price.symbol, *(f"{show.heat.symbol} {when}" for when in loads), *totalled)
        return _section("Utilities", header, rows, 2)

    def _pinch(self, shifted_c: float) -> str:
        degrees, half_k = self.show.temperature, common_contribution_k(self.case)
        if half_k is None:
            return f"{degrees(shifted_c)} shifted"
        return f"{degrees(shifted_c + half_k)} hot, {degrees(shifted_c - half_k)} cold"

    def targets(self, targets: Targets) -> str:
        heat, found, case = self.show.heat, targets.cascade, self.case
        lines = [
            ("Least hot utility", heat(found.hot_utility_kw, 1)),
            ("Least cold utility", heat(found.cold_utility_kw, 1)),
            *(("Pinch", self._pinch(shifted_c)) for shifted_c in found.pinches_shifted_c),
        ]
        if targets.is_threshold:
            needed = "only hot" if found.hot_utility_kw else "only cold" if found.cold_utility_kw else "no"
            lines.append(("Threshold problem", f"{needed} utility is needed"))
        if today := self.check.today:
            loads_kw = {name: today.loads_kw[self._key(name)] for name in case.utilities}
            heating_kw = sum(kw for name, kw in loads_kw.items() if case.utilities[name].kind == "hot")
            lines.append(("Heat across the pinch today", heat(heating_kw - found.hot_utility_kw, 1)))
            cost = sum(price * loads_kw[name] for name, price in running_prices(case).items())
            lines += _saving(self.show, self.period.weight * (cost - _cost_at(targets)))
        own = [stream.dt_contribution_k is not None for stream in case.streams.values()]
        basis = ["the streams' own contributions"] * any(own)
        basis += [f"a dt_min of {_difference(self.show, case.settings.dt_min)}"] * (not all(own))
        return f"Energy targets at {', or else '.join(basis)}\n" + table((), lines, "<<")

    def sampled_targets(self) -> str:
        """Without `dt_min`, what the usual values would give."""
        rows = []
        for dt_min in SAMPLE_DT_MINS_K:
            found = cascade(
                replace(self.case, settings=self.case.settings.model_copy(update={"dt_min": dt_min}))
            )
            least = map(self._heat, (found.hot_utility_kw, found.cold_utility_kw))
            rows.append((self.show.difference.number(dt_min), *least))
        titles = (f"least {kind} utility, {self.show.heat.symbol}" for kind in ("hot", "cold"))
        header = (f"dt_min, {self.show.difference.symbol}", *titles)
        return _section("Energy targets depend on dt_min, which is not given", header, rows, 0)

    def sections(self) -> Iterator[str]:
        today, targets = self.check.today, self.check.targets_by_period.get(self.period.name)
        if self.period.name:
            share = "" if self.check.gaps.lacks_weights else f": {100 * self.period.weight:.3g}% of the year"
            yield printable(f"== Period {self.period.name}{share} ==")
        yield self.streams()
        if today:
            yield from (self.exchangers(today, targets), self.shells(today), self.pressure_drops(today))
        yield self.utilities(targets)
        yield self.targets(targets) if targets else self.sampled_targets()


def _difference(show: Notation, kelvins: float) -> str:
    return f"{trimmed(show.difference.convert(kelvins))} {show.difference.symbol}"


def _cost_at(targets: Targets) -> float:
    """NaN if it is not known, or the utilities can't serve the plant."""
    utilities = targets.utilities
    return math.nan if utilities.unmet_heating_kw or utilities.unmet_cooling_kw else utilities.cost


def _saving(show: Notation, saving: float) -> list[tuple[str, str]]:
    line = ("Saving at target", f"{show.yearly(saving)}, before capital and whatever the limits")
    return [] if math.isnan(saving) else [line]


def _whole_year(check: Check, show: Notation) -> str:
    if not check.case.periods or not check.targets_by_period:
        return ""
    cost = sum(p.weight * _cost_at(check.targets_by_period[p.name]) for p in check.case.periods)
    lines = [] if math.isnan(cost) else [("Utilities at target", show.yearly(cost))]
    if check.today:
        today = check.today.figures.utility_cost
        lines = [("Utilities today", show.yearly(today)), *lines, *_saving(show, today - cost)]
    return "== The whole year ==\n" + table((), lines, "<<") if lines else ""


def _headline(case: Case) -> str:
    hot = sum(stream.kind == "hot" for stream in case.streams.values())
    network = counted(len(case.today.exchangers), "exchanger") if case.is_retrofit else "a new design"
    periods = f", {counted(len(case.periods), 'period')}" * bool(case.periods)
    return printable(f"{case.name}: {hot} hot and {len(case.streams) - hot} cold streams, {network}{periods}")


def describe_warnings(warnings: Iterable[str]) -> str:
    return "\n".join(f"warning: {printable(warning)}" for warning in warnings)


def describe_check(check: Check) -> str:
    case, show = check.case, Notation.of(check.case.settings, ascii_only=True)
    is_assumed = "exchanger_type" not in case.settings.model_fields_set and (check.today or not check.needs)
    needs = "".join(f"\n  - {printable(need)}" for need in check.needs)
    sections = (
        _headline(case),
        *(text for period in case.operating for text in _PeriodText(check, period, show).sections()),
        _whole_year(check, show),
        COUNTER_CURRENT if is_assumed else "",
        describe_warnings(check.warnings),
        needs and f"To design a network, solve would still need{needs}",
    )
    return "\n\n".join(filter(None, sections))
