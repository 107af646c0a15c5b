"""What both reports say of one network, in plain words."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from henmodel.case.case import Case
from henmodel.display import Notation, is_number, number
from henmodel.report import text
from henmodel.report.diagram.scene import area_work
from henmodel.results.result import Result
from henmodel.results.wording import counted, listed

Point = tuple[str, str]


@dataclass(frozen=True)
class Recommendation:
    headline: str
    points: tuple[Point, ...]
    """Each is a topic and a sentence or two."""
    cautions: tuple[str, ...]


def saving_headline(row: Any, show: Notation) -> str:
    saving = f"{show.round_money(row['utility_saving'])} a year in utilities"
    if row["capital"] > 0:
        return f"Invest {show.round_money(row['capital'])} to save {saving}."
    return f"Save {saving} with no investment."


def spread(case: Case) -> str:
    economics = case.settings.economics
    interest = f" at {text.percent(economics.interest)} interest" * (economics.annualise == "annuity")
    return f"spread over {counted(economics.years, 'year')}{interest}"


def returns(subject: str, row: Any, case: Case) -> str:
    """`subject` begins the sentence."""
    money = Notation.of(case.settings).round_money
    if not row["capital"] > 0:
        return f"{subject} needs no capital."
    back = f"pays back in {number(row['payback_years'], 1)} years, an ROI of {text.percent(row['roi'])}"
    return (
        f"{subject} {back if row['utility_saving'] > 0 else 'never pays back'}. With the investment "
        f"{spread(case)}, it nets {money(row['net_saving'])} a year. Its NPV is {money(row['npv'])}."
    )


def building_cost(subject: str, row: Any, case: Case) -> str:
    show = Notation.of(case.settings)
    return (
        f"{subject} costs {show.round_money(row['capital'])} to build, {spread(case)}, and "
        f"{show.round_money(row['utility_cost'])} a year in utilities: "
        f"{show.heat(row['hot_utility_kw'])} of heating and {show.heat(row['cold_utility_kw'])} of cooling."
    )


def work_in_brief(result: Result) -> str:
    work, rows = result.work, result.exchangers
    on_exchangers = rows[rows["exchanger"].isin(work["item"][work["hot"].notna()])]
    kinds = Counter(map(area_work, on_exchangers.itertuples()))
    tally = {
        "build": kinds["new"],
        "enlarge": kinds["enlarged"],
        "reduce": kinds["reduced"],
        "fit inserts in": on_exchangers["inserts"].sum(),
        "fit a control bypass on": on_exchangers["bypass"].sum(),
        "move": on_exchangers["relocated"].sum(),
        "repipe": on_exchangers["repiped"].sum(),
        "remove": kinds["removed"],
    }
    done = [(verb, int(amount)) for verb, amount in tally.items() if amount]
    words = [
        f"{verb} {counted(amount, 'exchanger') if k == 0 else amount}"
        for k, (verb, amount) in enumerate(done)
    ]
    for verb, amount, noun in (
        ("add", result.summary["new_splits"], "branch"),
        ("move branches on", work["action"].eq("move_branch").sum(), "stream"),
        ("upgrade", work["action"].eq("pump").sum(), "pump"),
    ):
        words += [f"{verb} {counted(int(amount), noun)}"] * bool(amount)
    return f"{text.capitalised(listed(words))}." if words else "Only duties and branch flows change."


def emissions(row: Any) -> Iterator[Point]:
    if row["co2_saved_t_yr"] >= 1:
        yield "CO₂", f"Emissions fall by {number(row['co2_saved_t_yr'])} tonnes a year."


def _outwards(objective: str, bound: float) -> float:
    """Rounded to the digits that are shown, in the direction in which it stays a bound."""
    if objective == "roi":
        step = 0.001 if abs(bound) < 1 else 0.01
    else:
        step = 10.0 ** (math.floor(math.log10(max(abs(bound), 10))) - 3)
    return step * (math.floor if objective == "total_annual_cost" else math.ceil)(round(bound / step, 6))


def ceiling(row: Any, show: Notation) -> Iterator[Point]:
    """Only the ceiling holds for the plant, so no MILP's bound or gap is ever given."""
    if not is_number(row.get("ceiling")):
        if not text.is_missing(note := row.get("ceiling_note")) and note:
            yield "What is proved", f"There is no ceiling: {note}"
        return
    objective = row["merit_figure"]
    side = "below" if objective == "total_annual_cost" else "above"
    words = (
        f"No network within these limits has its {text.objective_name(objective)} {side} "
        f"{text.objective_value(objective, _outwards(objective, row['ceiling']), show, 4)}."
    )
    if row["ceiling_gap"] > 0:
        words += f" That leaves a gap of {text.percent(row['ceiling_gap'])}."
        words += " A better network may or may not exist within it."
    yield "What is proved", words
