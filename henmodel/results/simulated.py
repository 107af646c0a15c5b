"""A simulation as a result: the same tables, with the base in the columns that say `before`."""

import math
import time
from collections.abc import Iterator
from functools import cache

from henmodel.case.case import Case
from henmodel.network.assessment import assess_as_run
from henmodel.network.baseline import Baseline
from henmodel.network.simulation import Simulation, simulate
from henmodel.network.solution import Solution
from henmodel.results.network_rows import IDLE, RUNNING, network_tables, today_tables
from henmodel.results.parquet import Row
from henmodel.results.record import provenance_of
from henmodel.results.render import packed, record_of, with_periods
from henmodel.results.result import Result
from henmodel.results.tables import summary_row
from henmodel.results.wording import counted
from henmodel.results.work import describe_shortfall, operation_rows

Tables = dict[str, list[Row]]
# For a table: the column that names a row, and those of the base under their names in the simulation.
_BESIDE = {
    "exchangers": (
        "exchanger",
        {"duty_before_kw": "duty_kw", "hot_out_before_c": "hot_out_c", "cold_out_before_c": "cold_out_c"},
    ),
    "streams": ("stream", {"dp_before_kpa": "dp_kpa"}),
    "utilities": (
        "utility",
        {"load_before_kw": "load_kw", "cost_before": "cost", "co2_before_t_yr": "co2_t_yr"},
    ),
}


def _beside(now: Tables, base: Tables) -> Tables:
    """An exchanger that transfers nothing keeps its row, and so does its hardware."""
    running = {row["exchanger"]: row for row in now["exchangers"]}
    idle = {row["exchanger"]: {**row, **dict.fromkeys(RUNNING), **IDLE} for row in base["exchangers"]}
    tables = {**now, "exchangers": list((idle | running).values())}
    for table, (key, columns) in _BESIDE.items():
        before = {row[key]: row for row in base[table]}
        tables[table] = [
            {**row, **{name: before.get(row[key], {}).get(source) for name, source in columns.items()}}
            for row in tables[table]
        ]
    return tables


def _shortfalls(simulation: Simulation) -> Iterator[Row]:
    found = [("area", s.period, s.name, s.needs, s.has) for s in simulation.short_of_area]
    found += [("capacity", s.period, s.name, s.needs, s.has) for s in simulation.short_of_capacity]
    found += [("target", s.period, s.stream, s.target_c, s.outlet_c) for s in simulation.missed_targets]
    for kind, period, item, needed, available in found:
        row = {"period": period or None, "item": item, "kind": kind, "needed": needed, "available": available}
        yield {**row, "description": describe_shortfall(row)}


def _savings(base: Case, simulation: Simulation) -> Row:
    baseline = Baseline(base)
    before, now = assess_as_run(baseline, base.today, baseline.rating).figures, simulation.assessment.figures
    saving = before.total_annual_cost - now.total_annual_cost
    return {
        **dict.fromkeys(("utility_saving", "net_saving"), saving),
        **dict.fromkeys(("npv", "roi", "payback_years", "merit"), math.nan),
        "co2_saved_t_yr": before.co2_t_yr - now.co2_t_yr,
    }


def simulate_to_result(base: Case, case: Case, is_design: bool) -> Result:
    """`case` is `base` under other conditions. A design that has just been built keeps to its duties."""
    started = time.monotonic()
    simulation = simulate(case, throttled=is_design)
    ran = simulation.case
    baseline = Baseline(ran)

    @cache
    def tables_of(period: str | None) -> Tables:
        return _beside(network_tables(baseline, simulation.assessment, period), today_tables(base, period))

    rows = with_periods(ran, lambda period: dict(tables_of(period)))
    rows["comparison"] = [
        {**row, "period": period.name or None}
        for period in ran.operating
        for row in tables_of(period.name or None)["exchangers"]
    ]
    rows["shortfalls"] = list(_shortfalls(simulation))
    rows |= {"work": [], "operation": operation_rows(ran, rows["exchangers"])}
    message = f"a simulation, with {counted(len(rows['shortfalls']), 'shortfall')}"
    solution = Solution(
        "unchanged", (simulation.assessment,), seconds=time.monotonic() - started, message=message
    )
    rows["summary"] = [{**summary_row(ran, solution), **_savings(base, simulation)}]
    return packed(record_of(ran, solution, 0, provenance_of(case)).model_copy(update={"base": base}), rows)
