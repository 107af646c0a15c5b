"""What one result comes to, in plain words."""

from collections.abc import Iterator

from henmodel.display import Notation
from henmodel.network.cascade import cascade
from henmodel.network.economics import hurdle_rate
from henmodel.report import advice, text
from henmodel.report.advice import Point, Recommendation
from henmodel.results.result import Result
from henmodel.results.wording import counted


def _energy(result: Result, show: Notation) -> Point:
    """Over periods, these are means."""
    case, row = result.case, result.summary
    running = [period for period in case.operating if period.streams]
    least_kw = sum(period.weight * cascade(case.in_period(period.name)).hot_utility_kw for period in running)
    words = f"Heating is {show.heat(row['hot_utility_kw'])}"
    if case.is_retrofit:
        today_kw = sum(
            period.weight * unit.duty_kw
            for period in running
            for unit in case.today.in_period(period.name).exchangers
            if unit.hot in period.utilities
        )
        words += f", against {show.heat(today_kw)} today"
    words += ", as a mean over the year" * bool(case.periods)
    return "Energy", f"{words}. The pinch target, at any cost, is {show.heat(least_kw)}."


def _first_project(result: Result, show: Notation) -> Iterator[Point]:
    if len(projects := result.projects) > 1:
        first = projects[0]
        outcome = (
            f"{show.round_money(first.capital)} and saves {show.round_money(first.cumulative_saving)} a year"
        )
        yield (
            "Projects",
            f"It can be built as {len(projects)} projects. The first takes {outcome}.",
        )


def _retrofit(result: Result, show: Notation) -> tuple[str, list[Point]]:
    row = result.summary
    if result.status == "unchanged":
        why = "Nothing that was found within the limits is better than today's network."
        return "Leave the network as it is.", [("Why", why)]
    headline = advice.saving_headline(row, show)
    if not row["utility_saving"] >= 1:
        headline = (
            f"The work that these limits ask for takes {show.round_money(row['capital'])} and saves nothing."
        )
    return headline, [
        ("The return", advice.returns("The retrofit", row, result.case)),
        ("The work", advice.work_in_brief(result)),
        *_first_project(result, show),
        *advice.emissions(row),
    ]


def _design(result: Result, show: Notation) -> tuple[str, list[Point]]:
    row = result.summary
    if result.case.is_retrofit:
        headline, points = _retrofit(result, show)
    else:
        headline = (
            f"Build this network, at a total cost of {show.round_money(row['total_annual_cost'], 4)} a year."
        )
        points = [
            ("The cost", advice.building_cost("It", row, result.case)),
            ("The work", advice.work_in_brief(result)),
        ]
    return headline, [*points, _energy(result, show), *advice.ceiling(row, show)]


def _without_network(result: Result) -> tuple[str, list[Point]]:
    row = result.summary
    headline = (
        "The solve failed." if result.status == "error" else "No network was found within these limits."
    )
    points = [("Why", row["message"])] * bool(row["message"])
    if text.is_proved_infeasible(row):
        return "No network can meet these limits: that is proved.", points
    if result.status == "infeasible":
        doubt = "The MILP has no solution on its grid, which does not prove that the plant has none."
        points.append(("What is proved", doubt))
    return headline, points


def _simulation(result: Result, show: Notation) -> tuple[str, list[Point]]:
    row, kinds = result.summary, result.shortfalls["kind"]
    missed, lacking = int(kinds.eq("target").sum()), int(kinds.ne("target").sum())
    headline = "The plant meets every target."
    if missed:
        headline = f"The plant misses {counted(missed, 'target')}."
    elif lacking:
        headline = (
            f"The plant meets its targets only with more area or capacity, in {counted(lacking, 'place')}."
        )
    saving = row["net_saving"]
    change = f"{show.round_money(abs(saving))} {'less' if saving > 0 else 'more'} than"
    cost = (
        f"It costs {show.round_money(row['total_annual_cost'], 4)} a year to run, "
        f"{change if abs(saving) >= 1 else 'the same as'} under its usual conditions."
    )
    heat = f"Heating is {show.heat(row['hot_utility_kw'])} and cooling {show.heat(row['cold_utility_kw'])}."
    return headline, [
        ("The cost", cost + " That leaves out the heat that is missing." * bool(missed)),
        ("Energy", heat),
    ]


def _cautions(result: Result) -> Iterator[str]:
    row = result.summary
    if result.network is not None and not result.is_simulation:
        yield from row["message"].splitlines()
    if row["time_limit_reached"] and not row["message"]:
        yield "the time limit cut the solve short; more time may find a better network."
    if not result.is_simulation and row["roi"] < (hurdle := hurdle_rate(result.case)):
        yield f"its ROI of {text.percent(row['roi'])} is below the hurdle rate of {text.percent(hurdle)}."
    yield from (*result.warnings, *result.case.warnings)


def recommend(result: Result) -> Recommendation:
    show = Notation.of(result.case.settings)
    if result.network is None:
        headline, points = _without_network(result)
    else:
        headline, points = (_simulation if result.is_simulation else _design)(result, show)
    return Recommendation(headline, tuple(points), tuple(dict.fromkeys(_cautions(result))))
