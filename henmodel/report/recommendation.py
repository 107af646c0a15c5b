"""What to do, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from henmodel.report import text
from henmodel.report.diagram.symbols import KINDS
from henmodel.report.text import money, percent
from henmodel.report.view import View
from henmodel.results.wording import counted, listed


@dataclass(frozen=True)
class Recommendation:
    headline: str
    points: tuple[tuple[str, str], ...]
    """Each is a topic and a sentence or two."""
    cautions: tuple[str, ...]


def _design(row: Any) -> str:
    return f"design {row['design']}" + ("" if row["label"] == "as given" else f" ({row['label']})")


def _work(view: View, row: Any) -> str:
    kinds = (
        view.study.result(row["scenario"]).exchangers["area_action"].map(lambda a: KINDS.get(a, "enlarged"))
    )
    tally = {
        "build": kinds.eq("new").sum(),
        "enlarge": kinds.eq("enlarged").sum(),
        "reduce": kinds.eq("reduced").sum(),
        "move": row["relocations"],
        "repipe": row["repiped"],
        "remove": row["removals"],
    }
    done = [(verb, int(amount)) for verb, amount in tally.items() if amount]
    words = [
        f"{verb} {counted(amount, 'exchanger') if k == 0 else amount}"
        for k, (verb, amount) in enumerate(done)
    ]
    words += [f"add {counted(int(row['new_splits']), 'branch')}"] * bool(row["new_splits"])
    return f"{text.capitalised(listed(words))}." if words else "Only duties and branch flows change."


def _returns(view: View, row: Any) -> str:
    if not row["capital"] > 0:
        return f"{text.capitalised(_design(row))} uses the exchangers as they are."
    years = counted(view.base_prices["years"], "year")
    return (
        f"{text.capitalised(_design(row))} pays back in {text.number(row['payback_years'], 1)} years, "
        f"an ROI of {percent(row['roi'])}. With the investment spread over {years}, "
        f"it nets {money(row['net_saving'])} a year. Its NPV is {money(row['npv'])}."
    )


def _why_stop(view: View) -> str:
    prices, frontier = view.base_prices, view.at_base_prices(view.study.frontier)
    hurdle = f"the hurdle rate of {percent(prices['hurdle_rate'])}"
    beyond = frontier[frontier["capital"] > prices["stop_capital"]]
    if beyond.empty:
        return f"This clears {hurdle}, and no scenario of the study saves more."
    step = beyond.iloc[0]
    return (
        f"The next step, to design {step['design']}, takes {money(step['extra_capital'])} more and returns "
        f"{percent(step['marginal_roi'])} a year on it, below {hurdle}."
    )


def _other_choices(view: View, chosen: Any) -> Iterator[tuple[str, str]]:
    for key, topic in (
        ("highest_roi_scenario", "Highest ROI"),
        ("highest_net_saving_scenario", "Highest net saving"),
    ):
        row = view.row(view.base_prices[key])
        if row is not None and row["capital"] > 0 and (chosen is None or row["design"] != chosen["design"]):
            yield (
                topic,
                (
                    f"{text.capitalised(_design(row))} takes {money(row['capital'])}, "
                    f"returns {percent(row['roi'])} and nets {money(row['net_saving'])} a year."
                ),
            )


def _retrofit(view: View) -> tuple[str, list[tuple[str, str]]]:
    row = view.recommended
    if row is not None and row["status"] == "solved" and row["utility_saving"] >= 1:
        saving = f"{money(row['utility_saving'])} a year in utilities"
        headline = (
            f"Invest {money(row['capital'])} to save {saving}."
            if row["capital"] > 0
            else f"Save {saving} with no investment."
        )
        points = [
            ("The return", _returns(view, row)),
            ("The work", _work(view, row)),
            ("Why stop there", _why_stop(view)),
        ]
        if row["co2_saved_t_yr"] >= 1:
            points.append(("CO₂", f"Emissions fall by {text.number(row['co2_saved_t_yr'])} tonnes a year."))
        return headline, [*points, *_other_choices(view, row)]
    why = "No scenario found an investment that lowers the utility bill within its limits."
    if view.at_base_prices(view.study.frontier)["capital"].gt(0).any():
        why = f"No investment here clears the hurdle rate of {percent(view.base_prices['hurdle_rate'])}."
    points = [("Why", why), *_other_choices(view, None)]
    if view.at_base_prices(view.solved)["status"].eq("unchanged").any():
        return "Leave the network as it is.", points
    row = view.reference
    outcome = f"{money(row['net_saving'])} a year for {money(row['capital'])}"
    must = f"If the work must be done, {_design(row)} nets the most: {outcome}."
    return "No scenario is worth its investment.", [*points, ("Best of these", must)]


def _new_design(view: View) -> tuple[str, list[tuple[str, str]]]:
    row, years = view.reference, counted(view.base_prices["years"], "year")
    costs = (
        f"{text.capitalised(_design(row))} costs {money(row['capital'])} to build, spread over {years}, and "
        f"{money(row['utility_cost'])} a year in utilities: "
        f"{text.number(row['hot_utility_kw'])} kW of heating and "
        f"{text.number(row['cold_utility_kw'])} kW of cooling."
    )
    headline = (
        f"Build design {row['design']}, at a total cost of {money(row['total_annual_cost'], 4)} a year."
    )
    return headline, [("The cost", costs), ("The work", _work(view, row))]


def _prices(view: View) -> Iterator[tuple[str, str]]:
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
    words = f"Design {safest.name} ({money(safest['capital'])}) holds up best: over {sets:,} price sets it "
    worst = safest["worst_regret"]
    words += (
        f"is never more than {money(worst)} a year behind the best design."
        if worst >= 1
        else "is always the best."
    )
    risk: Any = designs.loc[chosen, "worst_regret"]
    if chosen != safest.name and not text.is_missing(risk):
        words += f" Design {chosen} can fall {money(risk)} a year behind."
    yield "If prices are wrong", words


def _cautions(view: View) -> Iterator[str]:
    rows = view.rows
    failed = rows.loc[rows["design"].isna(), "status"].value_counts()
    if len(failed):
        kinds = listed([f"{amount:,} {text.status(str(status))}" for status, amount in failed.items()])
        yield f"No result for {failed.sum():,} of {counted(len(rows), 'scenario')} ({kinds}); see the table."
    if borrowed := int(view.solved["own_status"].eq("error").sum()):
        yield f"The job of {counted(borrowed, 'scenario')} failed; another scenario's network stands in."
    if cut := int(rows["time_limit_reached"].eq(True).sum()):
        yield f"The time limit cut {counted(cut, 'scenario')} short; more time may find better networks."
    yield from view.case.warnings


def recommend(view: View) -> Recommendation:
    if view.solved.empty:
        reasons = view.rows["message"].replace("", None).value_counts().head(3)
        points = [(counted(amount, "scenario"), str(message)) for message, amount in reasons.items()]
        return Recommendation(
            "No recommendation: no scenario has a network.", tuple(points), tuple(_cautions(view))
        )
    headline, points = _retrofit(view) if view.info.is_retrofit else _new_design(view)
    return Recommendation(headline, (*points, *_prices(view)), tuple(_cautions(view)))
