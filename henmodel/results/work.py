"""What is to be built, what is only run otherwise, and what to doubt in both. It follows from the tables."""

import math
from collections.abc import Iterator, Sequence

from henmodel.case.case import Case
from henmodel.display import Notation
from henmodel.network.acts import Act
from henmodel.network.baseline import MIN_DUTY_SHARE, Baseline
from henmodel.results.parquet import Row
from henmodel.results.wording import counted, listed

STORED = Notation(ascii_only=True)
"""The files are in SI, whatever the reader's units."""
SAME_LOAD = 1e-3
# A duty within this factor of the least that the optimisers propose is there only because it must be.
TOKEN_FACTOR = 2


def _area_work(row: Row, show: Notation) -> str:
    before, after, area = row["area_before_m2"], row["area_after_m2"], show.area
    change, sizes = area(abs(after - before)), f"({area.number(before)} to {area(after)})"
    shells = counted(row["new_shells"], "new shell")
    return {
        "new": f"build {area(after)} in {counted(row['new_shells'], 'shell')}",
        "keep": "",
        "reduce": "" if row["throttled"] else f"take {change} out of use {sizes}",
        "add_area": f"add {change} inside its shells {sizes}",
        "add_shells": f"add {change} in {shells} {sizes}",
        "add_area_and_shells": (
            f"add {area(row['own_area_m2'] - before)} inside its shells and "
            f"{area(row['new_area_m2'])} in {shells} {sizes}"
        ),
        "remove": "take out of service",
    }[row["area_action"]]


def _on_exchanger(row: Row, show: Notation) -> dict[str, str]:
    """By action; the first names the item."""
    tubes = row.get(row["tube_side"] or "")
    parts = {
        "relocate": row["relocated"] and f"move from {row['hot_before']} / {row['cold_before']}",
        row["area_action"]: _area_work(row, show),
        "inserts": row["inserts"] and f"fit tube inserts, with {tubes} in the tubes",
        "bypass": row["bypass"] and "fit a control bypass",
        "repipe": row["repiped"] and "repipe, as its place among the other exchangers changes",
    }
    return {action: words for action, words in parts.items() if words}


def _on_stream(row: Row, show: Notation) -> Iterator[tuple[str, str, float]]:
    if row["new_splits"]:
        yield "split", f"add {counted(row['new_splits'], 'branch')}", row["split_capital"]
    if row["moved_branches"]:
        words = f"move {counted(row['moved_branches'], 'branch')} to another place on the stream"
        yield "move_branch", words, row["moving_capital"]
    if row["pump"]:
        supplied = f"{show.pressure.number(row['dp_limit_kpa'])} to {show.pressure(row['dp_kpa'])}"
        yield "pump", f"upgrade its pump from {supplied}", row["pump_capital"]


def work_rows(exchangers: Sequence[Row], streams: Sequence[Row], show: Notation = STORED) -> list[Row]:
    rows: list[Row] = [
        {
            **row,
            "item": row["exchanger"],
            "action": next(iter(parts)),
            "description": "; ".join(parts.values()),
        }
        for row in exchangers
        if (parts := _on_exchanger(row, show))
    ]
    return rows + [
        {"item": row["stream"], "action": action, "description": words, "new_shells": 0, "capital": capital}
        for row in streams
        for action, words, capital in _on_stream(row, show)
    ]


def operation_rows(case: Case, exchangers: Sequence[Row], show: Notation = STORED) -> list[Row]:
    """Heaters and coolers at another load, and what else is held back at no cost."""
    rows: list[Row] = []
    for row in exchangers:
        if not row["throttled"] and row["action"] != "keep":
            continue
        before_kw, duty_kw = row["duty_before_kw"], row["duty_kw"]
        on_utility = row["hot"] in case.utilities or row["cold"] in case.utilities
        is_changed = not row["relocated"] and not math.isclose(duty_kw, before_kw, rel_tol=SAME_LOAD)
        if not row["throttled"] and not (on_utility and is_changed):
            continue
        words = f"run at {show.heat(duty_kw)}" + f" instead of {show.heat.number(before_kw)}" * is_changed
        if row["throttled"] and not (on_utility and is_changed):
            words += f", using {row['area_m2'] / row['area_before_m2']:.1%} of its area"
        words += f" in {row['sizing_period']}" * bool(row["sizing_period"])
        action = "load" if on_utility else "throttle"
        rows.append({**row, "item": row["exchanger"], "action": action, "description": words, "capital": 0.0})
    return rows


def describe_shortfall(row: Row, show: Notation = STORED) -> str:
    needed, available = row["needed"], row["available"]
    if row["kind"] == "target":
        return f"ends at {show.temperature(available)}, short of its target of {show.temperature(needed)}"
    if math.isinf(needed):
        return "can't do its duty at any area"
    unit = show.area if row["kind"] == "area" else show.heat
    finer = 2 * (unit(needed) == unit(available))
    return f"runs out of {row['kind']}: it needs {unit(needed, finer)} and has {unit(available, finer)}"


def _tokens(baseline: Baseline, exchangers: Sequence[Row], show: Notation) -> Iterator[str]:
    streams = baseline.case.streams
    for hot, cold in baseline.case.settings.required:
        own = [row for row in exchangers if (row["hot"], row["cold"]) == (hot, cold) and row["duty_kw"]]
        token_kw = (
            TOKEN_FACTOR * MIN_DUTY_SHARE * min(streams[s].duty_kw for s in (hot, cold) if s in streams)
        )
        duty_kw = sum(row["duty_kw"] for row in own)
        if own and duty_kw <= token_kw and not baseline.stated_min_duty_kw((hot, cold)):
            yield (
                f"{listed([row['exchanger'] for row in own])} meets the required match {hot} to {cold} "
                f"with a token duty of {show.heat(duty_kw, 1)}; set limits.per_match.{hot}.{cold}.min_duty_kw"
            )


def doubts(
    baseline: Baseline, exchangers: Sequence[Row], streams: Sequence[Row], show: Notation
) -> Iterator[str]:
    yield from _tokens(baseline, exchangers, show)
    moved = [
        row["exchanger"]
        for row in exchangers
        if row["relocated"]
        and not baseline.price(Act("relocate", row["exchanger"], (row["hot"], row["cold"])))
    ]
    repiped = [
        row["exchanger"]
        for row in exchangers
        if row["repiped"] and not baseline.repiping_cost(row["exchanger"])
    ]
    repiped += [
        f"a branch of {row['stream']}"
        for row in streams
        if row["moved_branches"] and not row["moving_capital"]
    ]
    for names, doing, key in ((moved, "relocating", "relocation"), (repiped, "repiping", "repiping")):
        if names:
            cause = f"the result relies on {doing} {listed(names)}, which the case leaves free of cost"
            yield f"{cause}; set costs.{key}"
