"""The tables of one network, in either report. A table without rows is not shown."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from henmodel.advice.projects import Project
from henmodel.display import Notation
from henmodel.report import text
from henmodel.report.tables.cells import Column, Table, known, numbers, prose, share, unless_blank, words
from henmodel.results.result import Result

ACTIONS = {
    "add_area": "enlarge",
    "add_shells": "enlarge",
    "add_area_and_shells": "enlarge",
    "relocate": "move",
    "move_branch": "move branch",
}
ENDS = ("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "approach_k")
DROPS = ("hot_dp_kpa", "cold_dp_kpa")


def _show(result: Result) -> Notation:
    return Notation.of(result.case.settings)


def _services(rows: pd.DataFrame) -> Column:
    pairs = zip(rows["hot"], rows["cold"], strict=True)
    return words("Hot / cold", ("" if text.is_missing(hot) else f"{hot} / {cold}" for hot, cold in pairs))


def work_rows(result: Result) -> pd.DataFrame:
    return pd.DataFrame(result.work_in(_show(result)), columns=result.work.columns)


def operation_rows(result: Result) -> pd.DataFrame:
    return pd.DataFrame(result.operation_in(_show(result)), columns=result.operation.columns)


def ordered_work(result: Result, projects: Sequence[Project] = ()) -> pd.DataFrame:
    """Project by project, and the dearest first in each. `project` is empty unless there are several."""

    def rank(item: str, hot: Any) -> int:
        """Work on a stream that several projects touch goes last."""
        homes = [
            k for k, p in enumerate(projects) if item in (p.streams if text.is_missing(hot) else p.exchangers)
        ]
        return homes[0] if len(homes) == 1 else len(projects)

    work = work_rows(result)
    ranks = list(map(rank, work["item"], work["hot"]))
    names = dict(enumerate(project.name for project in projects if len(projects) > 1))
    work = work.assign(rank=ranks, project=[names.get(k, "") for k in ranks])
    return work.sort_values(["rank", "capital"], ascending=[True, False], kind="stable")


def _new_places(result: Result) -> dict[str, str]:
    """Of each exchanger that is built, moved or repiped."""
    return {
        row["exchanger"]: "\n".join(
            f"{row[side]}: {row[f'{side}_place']}" for side in ("hot", "cold") if row[f"{side}_place"]
        )
        for row in result.rows("exchangers")
        if row["action"] == "new" or row["relocated"] or row["repiped"]
    }


def _sheets(work: pd.DataFrame, sheet_of: Mapping[str, int]) -> Iterator[str]:
    for item, hot, cold in zip(work["item"], work["hot"], work["cold"], strict=True):
        streams = [item] if text.is_missing(hot) else [hot, cold]
        yield ", ".join(map(str, sorted({sheet_of[name] for name in streams if name in sheet_of})))


def work_table(
    result: Result, projects: Sequence[Project] = (), sheet_of: Mapping[str, int] | None = None
) -> Table:
    """`sheet_of` gives each stream's sheet, where the diagram has several."""
    work, show = ordered_work(result, projects), _show(result)
    places = work["item"].map(_new_places(result)).where(work["hot"].notna())
    return Table(
        [
            *unless_blank(words("Project", work["project"])),
            words("Item", work["item"]),
            words("Action", (ACTIONS.get(action, action) for action in work["action"])),
            _services(work),
            prose("Work", work["description"]),
            *unless_blank(prose("New place", places)),
            *unless_blank(words("Sheet", _sheets(work, sheet_of or {}))),
            numbers("Cost", work["capital"], show.money),
        ]
    )


def operation_table(result: Result) -> Table:
    rows = operation_rows(result)
    return Table([words("Exchanger", rows["item"]), _services(rows), prose("Change", rows["description"])])


def _hardware(result: Result, rows: pd.DataFrame) -> list[Column]:
    """Shells, F and pressure drops, where the case has any to speak of."""
    show, columns = _show(result), []
    is_multipass = rows["type"].eq("shell_and_tube")
    if is_multipass.any() or rows["shells"].gt(1).any():
        columns += known(rows, show, "shells")
    if is_multipass.any():
        least = f"F (least {result.case.settings.limits.min_ft:g})"
        columns += [Column(least, column.cells) for column in known(rows, show, "ft")]
    drops = rows[list(DROPS)]
    return columns + known(drops.where(drops > 0), show, *DROPS)


def exchanger_table(result: Result) -> Table:
    """With periods, each in turn."""
    parts = (part.exchangers.assign(period=name) for name, part in (result.periods or {"": result}).items())
    rows, show = pd.concat(parts).query("duty_kw > 0"), _show(result)
    return Table(
        [
            *unless_blank(words("Period", rows["period"])),
            words("Exchanger", rows["exchanger"]),
            _services(rows),
            *known(rows, show, "duty_before_kw", "duty_kw", "area_m2", *ENDS),
            *_hardware(result, rows),
        ]
    )


def sizing_table(result: Result) -> Table:
    """The hardware that serves all the periods, and its duty in each."""
    rows, show = result.exchangers[result.exchangers["area_action"] != "remove"], _show(result)
    duties = {
        name: period.exchangers.set_index("exchanger")["duty_kw"].reindex(rows["exchanger"]).fillna(0)
        for name, period in result.periods.items()
    }
    return Table(
        [
            words("Exchanger", rows["exchanger"]),
            _services(rows),
            *known(rows, show, "area_after_m2"),
            *_hardware(result, rows),
            words("Sized by", rows["sizing_period"]),
            *unless_blank(words("Control bypass", ("new" * bool(new) for new in rows["bypass"]))),
            *(numbers(f"Duty, {name}", values, show.heat) for name, values in duties.items()),
        ]
    )


def period_table(result: Result) -> Table:
    """A period's costs are yearly rates, before its share of the year."""
    rows, show = pd.DataFrame(result.rows("periods")), _show(result)
    rows = rows.assign(utility_saving=rows["utility_cost_before"] - rows["utility_cost"])
    costs = ("utility_cost_before", "utility_cost", "utility_saving")
    return Table(
        [
            words("Period", rows["period"]),
            Column("Share of the year", [share(weight) for weight in rows["weight"]]),
            *known(rows, show, "hot_utility_kw", "cold_utility_kw", *costs),
        ]
    )


def _against_limit(rows: Iterable[Any], show: Notation) -> Iterable[str]:
    for row in rows:
        spare_kpa = row.dp_limit_kpa - row.dp_kpa
        if text.is_missing(spare_kpa):
            yield "no limit"
        elif abs(spare_kpa) <= 1e-3 * row.dp_limit_kpa:
            yield "at its limit"
        else:
            yield f"{show.pressure(abs(spare_kpa))} {'to spare' if spare_kpa > 0 else 'over'}"


def pressure_table(result: Result) -> Table:
    """Each stream's worst path, in its worst period."""
    rows, show = result.streams, _show(result)
    rows = rows[rows["dp_kpa"].gt(0) | rows["dp_limit_kpa"].notna()]
    return Table(
        [
            words("Stream", rows["stream"]),
            *known(rows, show, "dp_before_kpa", "dp_kpa", "dp_limit_kpa"),
            words("Against the limit", _against_limit(rows.itertuples(), show)),
            *known(rows, show, "pump_capital") * bool(rows["pump_capital"].gt(0).any()),
        ]
    )


def utility_table(result: Result) -> Table:
    rows = result.utilities
    figures = known(rows, _show(result), "load_before_kw", "load_kw", "cost_before", "cost")
    price = numbers("Price", rows["price_per_kw_yr"], _show(result).yearly.per(_show(result).heat))
    return Table([words("Utility", rows["utility"]), words("Kind", rows["kind"]), price, *figures])


def _changes(result: Result) -> str:
    """Who gets which work, or why there is none."""
    if result.network is None:
        return str(result.summary["message"])
    groups = result.work.groupby(result.work["action"].replace(ACTIONS), sort=False)["item"]
    return "; ".join(f"{action} {', '.join(items)}" for action, items in groups)


def plan_table(result: Result) -> Table:
    plan, show = result.plan, _show(result)
    return Table(
        [
            words("Step", plan["label"]),
            words("Status", map(text.status, plan.to_dict("records"))),
            *known(plan, show, "capital", "utility_saving", "roi", "marginal_roi"),
            *known(plan, show, "cumulative_capital", "cumulative_saving", "cumulative_roi"),
            prose("Changes", map(_changes, (*result.turnarounds, result)[: len(plan)])),
        ]
    )


def figure_columns(frame: pd.DataFrame, is_retrofit: bool, show: Notation) -> list[Column]:
    if is_retrofit:
        return known(frame, show, "capital", "utility_saving", "net_saving", "roi")
    return known(
        frame, show, "capital", "utility_cost", "total_annual_cost", "hot_utility_kw", "cold_utility_kw"
    )


def alternative_table(result: Result) -> Table:
    ranks, show = pd.DataFrame(result.rows("alternatives")), _show(result)
    if ranks.empty:
        return Table([])
    return Table(
        [
            *known(ranks, show, "rank"),
            *figure_columns(ranks, result.case.is_retrofit, show),
            *known(ranks, show, "new_exchangers", "relocations", "new_splits"),
        ]
    )
