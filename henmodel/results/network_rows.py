"""An assessed network as rows: as a whole, or as it runs in one period."""

from collections.abc import Mapping
from typing import Any

from henmodel.case.case import Case, Period
from henmodel.case.network import TARGET, Exchanger, Network
from henmodel.network.acts import Act
from henmodel.network.assessment import Assessment, Work, assess_as_run
from henmodel.network.baseline import Baseline
from henmodel.network.economics import period_key, running_prices
from henmodel.results import wording
from henmodel.results.parquet import Row
from henmodel.results.tables import PERIOD_TABLES, TEMPERATURES

SIDES = ("hot", "cold")
IDLE = {"duty_kw": 0.0, "area_m2": 0.0}
PERFORMANCE = ("ft", "hot_dp_kpa", "cold_dp_kpa")
RUNNING = (*TEMPERATURES, *PERFORMANCE, "hot_fraction", "cold_fraction", "hot_place", "cold_place")
"""The columns that are empty for an idle exchanger."""


def _duty_kw(network: Network, name: str) -> float:
    return next((e.duty_kw for e in network.exchangers if e.name == name), 0.0)


def described(case: Case, name: str) -> dict[str, Any]:
    """What any work leaves as it is."""
    own = case.hardware.get(name)
    kind = "shell_and_tube" if case.is_multipass(name) else "counter_current"
    return {"exchanger": name, "type": kind, "tube_side": own and own.tube_side}


def is_throttled(baseline: Baseline, name: str, match: tuple[str, str], area_action: str) -> bool:
    """It uses less of its area, and the case puts no cost on that."""
    terms = baseline.terms(name, match)
    return area_action == "reduce" and not (terms.area_reduction or terms.reduced_area_per_m2)


def _removed(baseline: Baseline, name: str) -> dict[str, Any]:
    return {
        **dict(zip(SIDES, baseline.home[name], strict=True)),
        **dict.fromkeys(("area_after_m2", "own_area_m2", "new_area_m2", "new_shells", "shells"), 0),
        **dict.fromkeys(("action", "area_action"), "remove"),
        **dict.fromkeys(("relocated", "repiped", "inserts", "bypass", "throttled"), False),
        "capital": baseline.removal_cost(name),
        "area_before_m2": baseline.existing[name].usable_m2,
    }


def _hardware(baseline: Baseline, assessment: Assessment, unit: Exchanger, work: Work) -> dict[str, Any]:
    changes = assessment.changes
    return {
        "hot": unit.hot,
        "cold": unit.cold,
        "action": "relocate" if unit.name in changes.relocated else work.area_action,
        "area_before_m2": work.usable_before_m2,
        "area_after_m2": work.installed_after_m2,
        **{key: getattr(work, key) for key in ("area_action", "capital", "own_area_m2", "new_area_m2")},
        **{key: getattr(work, key) for key in ("shells", "new_shells", "inserts", "bypass")},
        "relocated": unit.name in changes.relocated,
        "repiped": unit.name in changes.repiped,
        "throttled": is_throttled(baseline, unit.name, unit.match, work.area_action),
        "sizing_period": work.sizing_period or None,
    }


def _running(
    assessment: Assessment, unit: Exchanger, period: str, places: Mapping[tuple[str, str], str]
) -> dict[str, Any]:
    rating, done = assessment.rating.in_period(period), assessment.work[unit.name].by_period[period]
    row = {
        "duty_kw": _duty_kw(assessment.network.in_period(period), unit.name),
        "area_m2": done.needed_m2,
        **{key: getattr(rating.exchangers[unit.name], key) for key in TEMPERATURES},
        **{key: getattr(done, key) for key in PERFORMANCE},
    }
    for side, stream in zip(SIDES, unit.match, strict=True):
        if stream in rating.traces:
            row[f"{side}_fraction"] = rating.traces[stream].flows[unit.name]
            row[f"{side}_place"] = places[stream, unit.name]
    return row


def exchanger_rows(baseline: Baseline, assessment: Assessment, period: str | None = None) -> list[Row]:
    """Existing exchangers in today's order, then new ones. Without `period`, each where it is sized."""
    case, units = baseline.case, {unit.name: unit for unit in assessment.network.exchangers}
    places = {name: wording.places(network) for name, network in assessment.network.by_period.items()}
    rows: list[Row] = []
    for name in (*baseline.home, *assessment.changes.new):
        row, shown = {**described(case, name), **IDLE}, period
        if name in units:
            work = assessment.work[name]
            row |= _hardware(baseline, assessment, units[name], work)
            shown = work.sizing_period if period is None else period
            if shown in work.by_period:
                row |= _running(assessment, units[name], shown, places[shown])
            if period is None:
                row |= {key: getattr(work, key) for key in PERFORMANCE}
        else:
            row |= _removed(baseline, name)
        if name in baseline.home:
            row["hot_before"], row["cold_before"] = baseline.home[name]
            row["duty_before_kw"] = _duty_kw(
                case.today if shown is None else case.today.in_period(shown), name
            )
        rows.append(row)
    return rows


def pipe_rows(network: Network) -> list[Row]:
    return [vars(pipe) for pipe in network.pipes]


def _periods(case: Case, period: str | None) -> list[Period]:
    return [each for each in case.operating if period in (None, each.name)]


def stream_rows(baseline: Baseline, assessment: Assessment, period: str | None = None) -> list[Row]:
    """Without `period`, the drops are the worst of any, and the temperatures those of a stream's first."""
    case, changes, rows = baseline.case, assessment.changes, []
    for name in case.streams:
        running = [each for each in _periods(case, period) if name in each.streams]
        if not running:
            continue
        stream, keys = running[0].streams[name], [period_key(each.name, name) for each in running]
        end_kw = assessment.rating.in_period(running[0].name).traces[name].spans[TARGET][1]
        before_kpa, now_kpa = (
            max((drops[key] for key in keys if key in drops), default=None)
            for drops in (baseline.drops_kpa, assessment.drops_kpa)
        )
        row: Row = {
            "stream": name,
            "kind": stream.kind,
            "supply_c": stream.segments[0].t_in_c,
            "target_c": stream.segments[-1].t_out_c,
            "end_c": stream.profile.temperature_c(end_kw),
            "dp_before_kpa": before_kpa,
            "dp_kpa": now_kpa,
            "dp_limit_kpa": case.settings.limits.pressure_drop_kpa.get(name),
            "pump": name in assessment.pump_capital,
            "pump_capital": assessment.pump_capital.get(name, 0.0),
            "new_splits": changes.new_splits[name],
            "split_capital": changes.new_splits[name] * baseline.split_cost(name),
            "moved_branches": changes.moved_branches[name],
            "moving_capital": changes.moved_branches[name] * baseline.price(Act("move_branch", stream=name)),
        }
        rows.append(row)
    return rows


def utility_rows(
    case: Case, loads_kw: Mapping[str, Mapping[str, float]], period: str | None = None
) -> list[Row]:
    """`loads_kw` has those of "_before", if there is one, and of "". Without `period`, the year's means."""
    periods, rows = _periods(case, period), []
    weights = {each.name: each.weight if period is None else 1.0 for each in periods}
    prices = {each.name: running_prices(case.in_period(each.name)) for each in periods}
    for name, utility in case.utilities.items():
        row: dict[str, Any] = {"utility": name, "kind": utility.kind}
        row["price_per_kw_yr"] = sum(weight * prices[p][name] for p, weight in weights.items())
        for when, by_key in loads_kw.items():
            own_kw = {p: by_key[period_key(p, name)] for p in weights}
            row[f"load{when}_kw"] = mean_kw = sum(weights[p] * kw for p, kw in own_kw.items())
            row[f"cost{when}"] = sum(weights[p] * kw * prices[p][name] for p, kw in own_kw.items())
            row[f"co2{when}_t_yr"] = mean_kw * utility.co2_t_per_kw_yr
        row["peak_load_kw"] = max(loads_kw[""][period_key(p, name)] for p in weights)
        rows.append(row)
    return list(rows)


def period_row(period: Period, utilities: list[Row]) -> Row:
    def total(key: str, kinds: tuple[str, ...] = SIDES) -> float | None:
        return sum(row[key] for row in utilities if row["kind"] in kinds) if key in utilities[0] else None

    return {
        "period": period.name,
        "weight": period.weight,
        "utility_cost_before": total("cost_before"),
        "utility_cost": total("cost"),
        **{f"{kind}_utility_kw": total("load_kw", (kind,)) for kind in SIDES},
    }


def network_tables(
    baseline: Baseline, assessment: Assessment, period: str | None = None
) -> dict[str, list[Row]]:
    before_kw = {"_before": baseline.loads_kw} if baseline.case.is_retrofit else {}
    return {
        "exchangers": exchanger_rows(baseline, assessment, period),
        "pipes": pipe_rows(assessment.network if period is None else assessment.network.in_period(period)),
        "streams": stream_rows(baseline, assessment, period),
        "utilities": utility_rows(baseline.case, {**before_kw, "": assessment.loads_kw}, period),
    }


def today_tables(case: Case, period: str | None = None) -> dict[str, list[Row]]:
    """A period that the case lacks is compared with the year as a whole."""
    period = period if any(period == each.name for each in case.periods) else None
    if not case.is_retrofit:
        return {name: [] for name in PERIOD_TABLES}
    baseline = Baseline(case)
    return network_tables(baseline, assess_as_run(baseline, case.today, baseline.rating), period)
