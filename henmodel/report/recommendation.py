"""What to do, in plain words."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from henmodel.display import is_number
from henmodel.report import advice, text
from henmodel.report.advice import Point, Recommendation
from henmodel.report.text import percent
from henmodel.report.view import View
from henmodel.results.wording import counted, listed


def _design(row: Any) -> str:
    return f"design {row['design']}" + ("" if row["label"] == "as given" else f" ({row['label']})")


def _work(view: View, row: Any) -> str:
    return advice.work_in_brief(view.study.result(row["scenario"]))


def _why_stop(view: View) -> str:
    prices, frontier = view.base_prices, view.at_base_prices(view.study.frontier)
    hurdle = f"the hurdle rate of {percent(prices['hurdle_rate'])}"
    beyond = frontier[frontier["capital"] > prices["stop_capital"]]
    if beyond.empty:
        return f"This clears {hurdle}, and no scenario of the study saves more."
    step = beyond.iloc[0]
    return (
        f"The next step, to design {step['design']}, takes {view.money(step['extra_capital'])} more "
        f"and returns {percent(step['marginal_roi'])} a year on it, below {hurdle}."
    )


def _other_choices(view: View, chosen: Any) -> Iterator[Point]:
    for key, topic in (
        ("highest_roi_scenario", "Highest ROI"),
        ("highest_net_saving_scenario", "Highest net saving"),
    ):
        row = view.row(view.base_prices[key])
        if row is not None and row["capital"] > 0 and (chosen is None or row["design"] != chosen["design"]):
            yield (
                topic,
                (
                    f"{text.capitalised(_design(row))} takes {view.money(row['capital'])}, "
                    f"returns {percent(row['roi'])} and nets {view.money(row['net_saving'])} a year."
                ),
            )


def _retrofit(view: View) -> tuple[str, list[Point]]:
    row = view.recommended
    if row is not None and row["status"] == "solved" and row["utility_saving"] >= 1:
        return advice.saving_headline(row, view.show), [
            ("The return", advice.returns(text.capitalised(_design(row)), row, view.case)),
            ("The work", _work(view, row)),
            ("Why stop there", _why_stop(view)),
            *advice.emissions(row),
            *_other_choices(view, row),
        ]
    why = "No scenario found an investment that lowers the utility bill within its limits."
    if view.at_base_prices(view.study.frontier)["capital"].gt(0).any():
        why = f"No investment here clears the hurdle rate of {percent(view.base_prices['hurdle_rate'])}."
    points = [("Why", why), *_other_choices(view, None)]
    if view.at_base_prices(view.solved)["status"].eq("unchanged").any():
        return "Leave the network as it is.", points
    row = view.reference
    outcome = f"{view.money(row['net_saving'])} a year for {view.money(row['capital'])}"
    must = f"If the work must be done, {_design(row)} nets the most: {outcome}."
    return "No scenario is worth its investment.", [*points, ("Best of these", must)]


def _new_design(view: View) -> tuple[str, list[Point]]:
    row = view.reference
    costs = advice.building_cost(text.capitalised(_design(row)), row, view.case)
    headline = (
        f"Build design {row['design']}, at a total cost of {view.money(row['total_annual_cost'], 4)} a year."
    )
    return headline, [("The cost", costs), ("The work", _work(view, row))]


def _prices(view: View) -> Iterator[Point]:
    if len(view.price_sets) < 2:
        return
    label = view.price_labels[view.info.base_price_set]
    yield (
        "Prices",
        "These figures are for the prices nearest the case's own"
        + (f" ({label})." if label != "base prices" else "."),
    )
    sets, designs = view.solved["price_set"].nunique(), view.study.designs.set_index("design")
    if sets < 2 or view.info.least_regret_design is None:
        return
    safest: Any = designs.loc[view.info.least_regret_design]
    chosen = view.reference["design"]
    worst, objective = safest["worst_regret"], view.regret_figure

    def behind(regret: float) -> str:
        return f"{text.objective_value(objective, regret, view.show)} behind"

    is_best = worst < (1e-6 if objective == "roi" else 1)
    verdict = "is always the best" if is_best else f"is never more than {behind(worst)} the best design"
    words = f"Design {safest.name} ({view.money(safest['capital'])}) holds up best"
    words += f" in {text.objective_name(objective)}: over {sets:,} price sets it {verdict}."
    risk: Any = designs.loc[chosen, "worst_regret"]
    if chosen != safest.name and not text.is_missing(risk):
        words += f" Design {chosen} can fall {behind(risk)}."
    yield "If prices are wrong", words


def _what_ifs(view: View) -> Iterator[Point]:
    rows, design = view.study.what_ifs, view.reference["design"]
    verb, key = ("saves", "utility_saving") if view.info.is_retrofit else ("pays", "utility_cost")
    for row in rows[rows["design"].isin([design])].to_dict("records"):
        words = [f"Design {design} {verb} {view.money(row[key])} a year in utilities."] * is_number(row[key])
        words += [f"Caution: {row['note']}."] if not text.is_missing(row["note"]) and row["note"] else []
        yield f"What if: {row['what_if']}", " ".join(words).strip()


def _cautions(view: View) -> Iterator[str]:
    rows = view.rows
    if failed := Counter(map(text.status, rows[rows["design"].isna()].to_dict("records"))):
        kinds = listed([f"{amount:,} {status}" for status, amount in failed.most_common()])
        yield f"no result for {failed.total():,} of {counted(len(rows), 'scenario')}: {kinds}. See the table."
    if borrowed := int(view.solved["own_status"].eq("error").sum()):
        yield f"the job of {counted(borrowed, 'scenario')} failed; another scenario's network stands in."
    if cut := int(rows["time_limit_reached"].eq(True).sum()):
        yield f"the time limit cut {counted(cut, 'scenario')} short; more time may find better networks."
    yield from view.case.warnings


def recommend(view: View) -> Recommendation:
    if view.solved.empty:
        reasons = view.rows["message"].replace("", None).value_counts().head(3)
        points = [(counted(amount, "scenario"), str(message)) for message, amount in reasons.items()]
        return Recommendation(
            "No recommendation: no scenario has a network.", tuple(points), tuple(_cautions(view))
        )
    headline, points = _retrofit(view) if view.info.is_retrofit else _new_design(view)
    return Recommendation(
        headline,
        (*points, *advice.ceiling(view.reference, view.show), *_what_ifs(view), *_prices(view)),
        tuple(_cautions(view)),
    )
