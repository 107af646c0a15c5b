"""What a design still saves when the plant runs otherwise than it was designed for."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from henmodel.case.case import Case
from henmodel.errors import HenmodelError
from henmodel.inputs.load import with_settings
from henmodel.network.assessment import Assessment
from henmodel.network.economics import period_key, running_prices
from henmodel.network.simulation import Simulation, simulate, under_conditions
from henmodel.network.succession import case_after
from henmodel.results.parquet import Row


def run_under(plant: Case, other: Case) -> Simulation | str:
    """A plant's hardware under another case's streams, utilities and outages, or why it can't be run."""
    idle = {"out_of_service": other.settings.out_of_service, "periods": other.settings.periods}
    case = replace(
        plant,
        streams=other.streams,
        utilities=other.utilities,
        periods=other.periods,
        settings=plant.settings.model_copy(update=idle),
    )
    try:
        return simulate(under_conditions(plant, case), throttled=True)
    except HenmodelError as error:
        return str(error)


def holds(run: Simulation) -> bool:
    return not (run.missed_targets or run.short_of_area or run.short_of_capacity)


def charged_loads_kw(run: Simulation) -> dict[str, float]:
    """Missing a target must not pass for a saving, so the hottest or coldest utility makes up the heat."""
    loads_kw = dict(run.assessment.loads_kw)
    for miss in run.missed_targets:
        plant = run.case.in_period(miss.period)
        kind, farthest = ("hot", max) if plant.streams[miss.stream].kind == "cold" else ("cold", min)
        if able := [utility for utility in plant.utilities.values() if utility.kind == kind]:
            key = period_key(miss.period, farthest(able, key=lambda utility: utility.t_in_c).name)
            loads_kw[key] = loads_kw.get(key, 0.0) + miss.short_kw
    return loads_kw


def _utility_cost(run: Simulation) -> float:
    prices = running_prices(run.case)
    return sum(prices[key] * kw for key, kw in charged_loads_kw(run).items())


def _running_cost(run: Simulation) -> float:
    return _utility_cost(run) + run.assessment.figures.pumping_cost


def _troubles(run: Simulation) -> Iterator[str]:
    """Without units, which are the reader's to choose."""
    for miss in run.missed_targets:
        yield f"{period_key(miss.period, miss.stream)} misses its target"
    for short, lack in ((run.short_of_area, "area"), (run.short_of_capacity, "capacity")):
        for each in short:
            share = f"{each.needs / each.has - 1:.1%} " if 0 < each.has <= each.needs < 100 * each.has else ""
            yield f"{period_key(each.period, each.name)} needs {share}more {lack}"


def _figures(design: Assessment, run: Simulation | str, today: Simulation | str | None) -> Row:
    if isinstance(run, str) or isinstance(today, str):
        return {"note": run if isinstance(run, str) else today}
    planned, saving = design.figures, _running_cost(today) - _running_cost(run) if today else math.nan
    return {
        "utility_cost_today": _utility_cost(today) if today else None,
        "utility_cost": _utility_cost(run),
        "utility_saving": saving,
        "net_saving": planned.net_saving + saving - planned.utility_saving,
        "saving_share": saving / planned.utility_saving if planned.utility_saving > 0 else None,
        "targets_missed": len(run.missed_targets),
        "worst_miss_k": max((abs(miss.target_c - miss.outlet_c) for miss in run.missed_targets), default=0.0),
        "shortfalls": len(run.short_of_area) + len(run.short_of_capacity),
        "note": "; ".join(_troubles(run)),
    }


def what_if_rows(
    designs: Iterable[tuple[Row, Case, Assessment]], what_ifs: Mapping[str, Mapping[str, Any]]
) -> Iterator[Row]:
    """Each design comes with its scenario's row. Its saving is against today's network under the what-if."""
    for row, case, design in designs:
        built, named = case_after(case, design), {key: row[key] for key in ("design", "scenario", "capital")}
        for name, settings in what_ifs.items():
            try:
                changed = with_settings(case, settings)
                today = run_under(case, changed) if case.is_retrofit else None
                figures = _figures(design, run_under(built, changed), today)
            except HenmodelError as error:
                figures = {"note": str(error)}
            text = ", ".join(
                f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()
            )
            yield {**named, "what_if": name, "settings": text, **figures}
