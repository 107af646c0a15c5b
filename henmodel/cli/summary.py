"""A result as text: what to change, and what it costs and saves."""

import math
from collections.abc import Iterator

from henmodel.cli.terminal import printable, table
from henmodel.results.parquet import Row
from henmodel.results.result import Result
from henmodel.results.wording import counted

WITHOUT_NETWORK = {
    "infeasible": "infeasible",
    "no_solution": "no_solution: no network was found",
    "error": "error: the solve failed",
}
ONLY_IN_RETROFITS = ("kW today", "action")
COUNTED = {
    "new_exchangers": "new exchanger",
    "relocations": "relocation",
    "removals": "removal",
    "new_splits": "new split",
    "repiped": "repiped exchanger",
}


def _number(value: float | None, form: str = ",.0f") -> str:
    return "-" if value is None or not math.isfinite(value) else format(value, form.replace(",", "z,"))


def _section(title: str, body: str) -> str:
    return f"{title}\n{body}" if body else ""


def _headline(result: Result) -> str:
    row = result.summary
    if result.status in WITHOUT_NETWORK:
        verdict = WITHOUT_NETWORK[result.status]
    elif result.status == "unchanged":
        verdict = "unchanged: nothing found within the limits is better than today's network"
    elif result.case.is_retrofit:
        verdict = f"invest {_number(row['capital'])} $ to save {_number(row['utility_saving'])} $/yr"
    else:
        verdict = f"a new design that costs {_number(row['total_annual_cost'])} $/yr in all"
    lines = [f"{result.case.name}: {verdict}", *row["message"].splitlines()]
    if row["time_limit_reached"] and not row["message"]:
        lines.append("solver.time_limit was reached, so more time may find a better network.")
    if source := result.record.provenance.network_from:
        lines.append(f"The network was found for the scenario {source}.")
    return "\n".join(map(printable, lines))


def _counts(row: Row) -> str:
    return ", ".join(counted(row[key], noun) for key, noun in COUNTED.items() if row[key]) or "-"


def _money(result: Result) -> str:
    row, economics = result.summary, result.case.settings.economics
    spread = f"$/yr, with capital spread over {counted(economics.years, 'year')}"
    lines = [
        ("Capital", _number(row["capital"]), "$"),
        ("Utility cost", _number(row["utility_cost"]), "$/yr"),
        ("Total annual cost", _number(row["total_annual_cost"]), spread),
        ("Utility saving", _number(row["utility_saving"]), "$/yr"),
        ("Net saving", _number(row["net_saving"]), spread),
        ("NPV", _number(row["npv"]), f"$, at {economics.interest * 100:g}% interest"),
        ("ROI", _number(row["roi"] * 100, ",.1f"), "% a year"),
        ("Payback", _number(row["payback_years"], ",.2f"), "years"),
    ]
    if any(utility.co2_t_per_kw_yr for utility in result.case.utilities.values()):
        lines += [
            ("CO2 emitted", _number(row["co2_t_yr"]), "t/yr"),
            ("CO2 saved", _number(row["co2_saved_t_yr"]), "t/yr"),
        ]
    return table((), [line for line in lines if line[1] != "-"], "<><")


def _utilities(result: Result) -> str:
    columns = {"load_kw": "kW", "cost": "$/yr"}
    if result.case.is_retrofit:
        columns = {"load_before_kw": "kW today", "load_kw": "kW", "cost_before": "$/yr today", "cost": "$/yr"}
    rows = [[row["utility"], *(_number(row[key]) for key in columns)] for row in result.rows("utilities")]
    return table(("", *columns.values()), rows, "<" + ">" * len(columns)) if rows else ""


def _whereabouts(unit: Row) -> Iterator[str]:
    for side in ("hot", "cold"):
        if place := unit[f"{side}_place"]:
            yield f"on {unit[side]}: {place}"


def _work(result: Result) -> str:
    units = {row["exchanger"]: row for row in result.rows("exchangers")}
    lines = []
    for row in result.rows("work"):
        service = "" if row["action"] == "split" else f"{row['hot']} / {row['cold']}"
        first, *rest = row["description"].split("; ")
        lines.append((row["item"], service, f"{_number(row['capital'])} $", first))
        if row["action"] != "split":
            lines += [("", "", "", detail) for detail in (*rest, *_whereabouts(units[row["item"]]))]
    return table((), lines, "<<><") if lines else ""


def _exchangers(result: Result) -> str:
    def span(row: Row, side: str) -> str:
        return f"{row[f'{side}_in_c']:.1f} > {row[f'{side}_out_c']:.1f}"

    header: tuple[str, ...] = (
        "",
        "hot / cold",
        "kW today",
        "kW",
        "m2",
        "hot, C",
        "cold, C",
        "approach, K",
        "action",
    )
    rows: list[tuple[str, ...]] = [
        (
            row["exchanger"],
            f"{row['hot']} / {row['cold']}",
            _number(row["duty_before_kw"]),
            _number(row["duty_kw"]),
            _number(row["area_m2"], ",.1f"),
            *((span(row, "hot"), span(row, "cold")) if row["duty_kw"] else ("-", "-")),
            _number(row["approach_k"], ",.1f"),
            row["action"],
        )
        for row in result.rows("exchangers")
    ]
    shown = [k for k, title in enumerate(header) if result.case.is_retrofit or title not in ONLY_IN_RETROFITS]
    header, *rows = (tuple(line[k] for k in shown) for line in (header, *rows))
    return table(header, rows, "".join("<<>>>>>><"[k] for k in shown))


def _alternatives(result: Result) -> str:
    key = "net_saving" if result.case.is_retrofit else "total_annual_cost"
    header = ("rank", "capital, $", f"{key.replace('_', ' ')}, $/yr", "ROI", "changes")
    rows = [
        (
            str(row["rank"]),
            _number(row["capital"]),
            _number(row[key]),
            _number(row["roi"], ".1%"),
            _counts(row),
        )
        for row in result.rows("alternatives")
    ]
    return table(header, rows, ">>>><") if rows else ""


def _plan(result: Result) -> str:
    columns = {
        "capital": ("capital, $", ",.0f"),
        "utility_saving": ("saving, $/yr", ",.0f"),
        "marginal_roi": ("marginal ROI", ".1%"),
        "cumulative_capital": ("capital so far", ",.0f"),
        "cumulative_saving": ("saving so far", ",.0f"),
        "cumulative_roi": ("ROI so far", ".1%"),
    }
    rows = [
        (row["label"], row["status"], *(_number(row[key], form) for key, (_, form) in columns.items()))
        for row in result.rows("turnarounds")
    ]
    header = ("", "status", *(title for title, _ in columns.values()))
    return table(header, rows, "<<>>>>>>") if rows else ""


def _steps(result: Result) -> Iterator[str]:
    for number, step in enumerate(result.turnarounds, 1):
        notes = "\n".join(f"  {printable(line)}" for line in step.summary["message"].splitlines())
        body = "\n".join(filter(None, (_work(step), notes)))
        yield _section(f"Work in turnaround {number}", body or "  none")


def _solver(result: Result) -> str:
    row = result.summary
    seconds = sum(part.record.seconds for part in (result, *result.turnarounds))
    text = f"Solved in {seconds:,.1f} s." if result.network else f"Ended after {seconds:,.1f} s."
    if math.isnan(row["milp_objective"]):
        return text
    form = ".1%" if row["merit_figure"] == "roi" else ",.0f"
    return (
        f"{text} On its own grid of {row['milp_intervals']} intervals the MILP had "
        f"{_number(row['milp_objective'], form)} (bound {_number(row['milp_bound'], form)}, "
        f"gap {_number(row['milp_gap'], '.1%')}).\n"
        "That bound holds for the grid only. All other figures are rated exactly."
    )


def describe_result(result: Result) -> str:
    sections = [_headline(result)]
    if result.network is not None:
        sections += [
            _money(result),
            _section("Work, all at once" if result.turnarounds else "Work", _work(result)),
            _section("Utilities", _utilities(result)),
            _section("Exchangers", _exchangers(result)),
            _section("Alternatives", _alternatives(result)),
        ]
    sections += [_section("Step by step", _plan(result)), *_steps(result), _solver(result)]
    return "\n\n".join(filter(None, sections))
