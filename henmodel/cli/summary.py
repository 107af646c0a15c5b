"""A result as text: what to change, and what it costs and saves."""

import math
from collections.abc import Iterator

from henmodel.cli import network_tables, work_list
from henmodel.cli.terminal import printable, section, table
from henmodel.display import Notation
from henmodel.results.parquet import Row
from henmodel.results.result import Result
from henmodel.results.wording import counted

WITHOUT_NETWORK = {
    "infeasible": "infeasible",
    "no_solution": "no_solution: no network was found",
    "error": "error: the solve failed",
}
COUNTED = {
    "new_exchangers": "new exchanger",
    "relocations": "relocation",
    "removals": "removal",
    "new_splits": "new split",
    "repiped": "repiped exchanger",
    "moved_branches": "moved branch",
    "inserts": "insert fitting",
    "bypasses": "bypass",
    "pumps": "pump",
}


def _number(value: float, form: str) -> str:
    return format(value, f"z{form}") if math.isfinite(value) else "-"


def _headline(result: Result, show: Notation) -> str:
    row = result.summary
    if result.status in WITHOUT_NETWORK:
        verdict = WITHOUT_NETWORK[result.status]
        if result.status == "infeasible":
            verdict += ", which is proved" if row["infeasible_proved"] else ", though that is not proved"
    elif result.status == "unchanged":
        verdict = "unchanged: nothing found within the limits is better than today's network"
    elif result.case.is_retrofit:
        verdict = f"invest {show.money(row['capital'])} to save {show.yearly(row['utility_saving'])}"
    else:
        verdict = f"a new design that costs {show.yearly(row['total_annual_cost'])} in all"
    lines = [f"{result.case.name}: {verdict}", *row["message"].splitlines()]
    if row["time_limit_reached"] and not row["message"]:
        lines.append("solver.time_limit was reached, so more time may find a better network.")
    if source := result.record.provenance.network_from:
        lines.append(f"The network was found for the scenario {source}.")
    return "\n".join(map(printable, lines))


def _counts(row: Row) -> str:
    words = (counted(row[key], noun) for key, noun in COUNTED.items() if row[key])
    return ", ".join(words) or "-"


def _money(result: Result, show: Notation) -> str:
    row, economics = result.summary, result.case.settings.economics
    money, yearly = show.money, show.yearly.symbol
    how = "as an annuity" if economics.annualise == "annuity" else "spread"
    spread = f"{yearly}, with capital {how} over {counted(economics.years, 'year')}"
    lines = [
        ("Capital", money.number(row["capital"]), money.symbol),
        ("Utility cost", money.number(row["utility_cost"]), yearly),
        ("Pumping cost", money.number(row["pumping_cost"] or None), yearly),
        ("Total annual cost", money.number(row["total_annual_cost"]), spread),
        ("Utility saving", money.number(row["utility_saving"]), yearly),
        ("Net saving", money.number(row["net_saving"]), spread),
        ("NPV", money.number(row["npv"]), f"{money.symbol}, at {economics.interest * 100:g}% interest"),
        ("ROI", _number(row["roi"] * 100, ",.1f"), "% a year"),
        ("Payback", _number(row["payback_years"], ",.2f"), "years"),
    ]
    if any(utility.co2_t_per_kw_yr for utility in result.case.utilities.values()):
        lines += [
            ("CO2 emitted", _number(row["co2_t_yr"], ",.0f"), "t/yr"),
            ("CO2 saved", _number(row["co2_saved_t_yr"], ",.0f"), "t/yr"),
        ]
    return table((), [line for line in lines if line[1] != "-"], "<><")


def _alternatives(result: Result, show: Notation) -> str:
    key, money = "net_saving" if result.case.is_retrofit else "total_annual_cost", show.money
    header = (
        "rank",
        f"capital, {money.symbol}",
        f"{key.replace('_', ' ')}, {show.yearly.symbol}",
        "ROI",
        "changes",
    )
    rows = [
        (
            str(row["rank"]),
            money.number(row["capital"]),
            money.number(row[key]),
            _number(row["roi"], ".1%"),
            _counts(row),
        )
        for row in result.rows("alternatives")
    ]
    return table(header, rows, ">>>><") if rows else ""


def _plan(result: Result, show: Notation) -> str:
    columns = {
        "capital": (f"capital, {show.money.symbol}", ",.0f"),
        "utility_saving": (f"saving, {show.yearly.symbol}", ",.0f"),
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


def _steps(result: Result, show: Notation, brief: bool) -> Iterator[str]:
    for number, step in enumerate(result.turnarounds, 1):
        notes = "\n".join(f"  {printable(line)}" for line in step.summary["message"].splitlines())
        body = "\n".join(filter(None, (work_list.work(step, show, brief), notes)))
        yield section(f"Work in turnaround {number}", body or "  none")


def _ceiling(result: Result, show: Notation) -> str:
    row = result.summary
    if not math.isfinite(row["ceiling"]):
        return f"There is no ceiling: {row['ceiling_note']}" if row["ceiling_note"] and result.network else ""
    figure = row["merit_figure"]
    name = {"roi": "an ROI", "npv": "an NPV"}.get(figure, f"a {figure.replace('_', ' ')}")
    value = (
        f"{row['ceiling']:.1%}"
        if figure == "roi"
        else (show.money if figure == "npv" else show.yearly)(row["ceiling"])
    )
    beyond = "below" if figure == "total_annual_cost" else "above"
    gap = (
        f", which is {row['ceiling_gap']:.1%} {beyond} this one's"
        if math.isfinite(row["ceiling_gap"])
        else ""
    )
    return f"Proved: no network within the case's rules has {name} {beyond} {value}{gap}."


def _solver(result: Result, show: Notation) -> str:
    seconds = sum(part.record.seconds for part in (result, *result.turnarounds))
    text = f"Solved in {seconds:,.1f} s." if result.network else f"Ended after {seconds:,.1f} s."
    if result.network and not result.case.settings.solver.ceiling:
        text += " To prove how much better any network could be, set solver.ceiling=true."
    return "\n".join(map(printable, filter(None, (_ceiling(result, show), text))))


def _details(result: Result, show: Notation) -> Iterator[str]:
    yield network_tables.utilities(result, show)
    yield from (network_tables.exchangers(each, show) for each in result.periods.values() or [result])


def describe_result(result: Result, brief: bool) -> str:
    """`brief` leaves out the long tables."""
    show = Notation.of(result.case.settings, ascii_only=True)
    sections = [_headline(result, show)]
    if result.network is not None:
        title = "Projects" if result.projects else "Work"
        sections += [
            section(title + ", all at once" * bool(result.turnarounds), work_list.work(result, show, brief)),
            work_list.operation(result, show, brief),
            section("In all", _money(result, show)),
            network_tables.periods(result, show),
            network_tables.pressure_drops(result, show),
            work_list.binding_limits(result, show, brief),
            *(() if brief else _details(result, show)),
            section("Alternatives", _alternatives(result, show)),
        ]
    sections += [section("Step by step", _plan(result, show)), *_steps(result, show, brief)]
    sections += [
        "\n".join(printable(f"warning: {warning}") for warning in result.warnings),
        _solver(result, show),
    ]
    return "\n\n".join(filter(None, sections))
