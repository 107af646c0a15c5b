"""What a result advises, as text: its projects, their work, and the limits that hold it back."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from henmodel.advice.projects import Project
from henmodel.cli.terminal import printable, section, table
from henmodel.display import Notation, trimmed
from henmodel.results.parquet import Row
from henmodel.results.result import Result
from henmodel.results.wording import counted, listed

if TYPE_CHECKING:
    from henmodel.advice.binding import BindingLimit


def _service(row: Row) -> str:
    return f"{row['hot']} / {row['cold']}" if "exchanger" in row else ""


def _work_lines(row: Row, show: Notation, brief: bool) -> Iterator[tuple[str, ...]]:
    """In brief, only an exchanger that gets a new place says where."""
    first, *rest = row["description"].split("; ")
    yield row["item"], _service(row), show.money(row["capital"]), first
    if "exchanger" in row and (not brief or row["action"] == "new" or row["relocated"] or row["repiped"]):
        rest += [
            f"on {row[side]}: {row[f'{side}_place']}" for side in ("hot", "cold") if row[f"{side}_place"]
        ]
    yield from (("", "", "", detail) for detail in rest)


def _heading(projects: Sequence[Project], rank: int, show: Notation) -> str:
    project = projects[rank]
    added = project.cumulative_saving - (projects[rank - 1].cumulative_saving if rank else 0.0)
    alone, last = show.yearly(project.saving_alone), show.yearly(project.saving_last)
    if math.isnan(project.saving_alone):
        alone = show.yearly(added)
        saving = f"after earlier ones it adds {alone}"
    else:
        saving = f"saves {alone}" + " alone" * (alone != last)
    if last not in (alone, "-"):
        saving += f" and {last} if built last"
    if project.capital > 0 and 0 < project.payback_years < math.inf:
        saving += f"; pays back in {project.payback_years:,.2f} years"
    return printable(f"  {project.name}: invest {show.money(project.capital)}; {saving}")


def work(result: Result, show: Notation, brief: bool) -> str:
    """By project, in columns that line up over all of them."""
    rows, projects = result.work_in(show), result.projects

    def rank(row: Row) -> int:
        homes = (p.exchangers if "exchanger" in row else p.streams for p in projects)
        return next((k for k, names in enumerate(homes) if row["item"] in names), len(projects))

    ranked = [(rank(row), line) for row in sorted(rows, key=rank) for line in _work_lines(row, show, brief)]
    if not ranked:
        return ""
    lines, texts = [], table((), [line for _, line in ranked], "<<><").split("\n")
    for k, group in groupby(zip(ranked, texts, strict=True), key=lambda pair: pair[0][0]):
        if projects:
            lines.append(_heading(projects, k, show) if k < len(projects) else "  Other work")
        lines += ["  " * bool(projects) + text for _, text in group]
    return "\n".join(lines)


def operation(result: Result, show: Notation, brief: bool) -> str:
    rows = result.operation_in(show)
    if brief and rows:
        return f"Operation: {counted(len(rows), 'exchanger')} will run at another load, at no cost."
    lines = [(row["item"], _service(row), row["description"]) for row in rows]
    return section("Operation, at no cost", table((), lines, "<<<") if lines else "")


def _limit_line(limit: "BindingLimit", show: Notation, figure: str) -> tuple[str, ...]:
    units = {"K": show.difference, "$": show.money, "kW": show.heat, "kPa": show.pressure, "m2": show.area}
    unit = units.get(limit.unit)

    def amount(value: float) -> str:
        shown = unit.convert(value) if unit else value
        digits = trimmed(round(shown) if shown >= 1000 else float(f"{shown:.4g}"))
        return f"{digits} {unit.symbol if unit else limit.unit}".rstrip()

    subject = limit.subject and f"on {limit.subject}"
    if math.isnan(limit.worth):
        return limit.key, amount(limit.value), "used up; solve again to price one more", subject
    money = show.money if figure == "npv" else show.yearly
    worth = (
        f"{limit.worth * 100:.2g} points of ROI"
        if figure == "roi"
        else money(limit.worth, 2 * (limit.worth < 10))
    )
    step = f"{amount(abs(limit.step))} {'more' if limit.step > 0 else 'less'}"
    return limit.key, amount(limit.value), f"{step} is worth {worth}", subject


def binding_limits(result: Result, show: Notation, brief: bool) -> str:
    limits = result.binding_limits
    if brief and limits:
        keys = listed(list(dict.fromkeys(limit.key for limit in limits)))
        return printable(f"It is held back by {keys}; `henmodel show` says what easing each is worth.")
    lines = [_limit_line(limit, show, result.summary["merit_figure"]) for limit in limits]
    body = table((), lines, "<><<") if lines else ""
    return section("Limits that hold it back, priced at the margin with its structure kept", body)
