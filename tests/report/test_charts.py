"""The candidates recover 500, 900 and 1,100 kW more than today; a kW is worth the steam price + 10 $/yr."""

import pytest
from matplotlib.text import Text
from pytest import approx

from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.report.build import charts, gather
from henmodel.report.page import render_page
from henmodel.report.style import house_style
from henmodel.report.tables.network import plan_table
from henmodel.report.workbook import render_workbook
from tests.report.studies import BOLD, make_study, recovering

BUDGETS = {"limits.budget": [0, 60_000, 200_000, None]}


def look(folder, **config):
    contents = gather(make_study(folder, **config))
    with house_style():
        return contents, {chart.name: chart.figure for chart in charts(contents)}


def words(figure):
    return [item.get_text() for item in figure.findobj(Text)]


def lines(plot):
    return [line for line in plot.lines if line.get_linestyle() == "-" and len(line.get_xdata()) > 1]


def test_marginal_roi_is_each_steps_saving_over_its_capital_and_stops_at_the_hurdle(tmp_path):
    contents, figures = look(tmp_path, grid=BUDGETS, set={"prices.HU": 200, "economics.hurdle_rate": 0.5})
    # U is 1 kW/m2K. At 300 kW the ends differ by 135 and 130 K, and at 800 kW by 93.3 and 80 K.
    first = 20_000 + 5000 * (800 / 86.4955 - 300 / 132.4843)
    bars = figures["marginal_roi"].axes[0].patches
    assert bars[0].get_width() == approx(first, rel=1e-5)
    assert [bar.get_width() * bar.get_height() for bar in bars] == approx([210 * 500, 210 * 400, 210 * 200])
    assert bars[0].get_facecolor() == bars[1].get_facecolor() != bars[2].get_facecolor()
    assert {"stop at $130k", "hurdle rate, 50.0%"} <= set(words(figures["marginal_roi"]))
    assert "Highest ROI: 191% for $54.9k" in words(figures["roi_vs_investment"])
    assert "Highest net saving: $180k/yr for $257k" in words(figures["roi_vs_investment"])
    assert contents.recommendation.headline == "Invest $130k to save $189k a year in utilities."
    assert "returns 33.2% a year on it" in dict(contents.recommendation.points)["Why stop there"]


def test_a_frontier_of_many_short_steps_stays_on_the_chart(tmp_path):
    def recover(case, progress):
        return Solution("solved", (assess(Baseline(case), recovering(case.settings.solver.seed)),))

    # One long, weak first step pays the shell; 5 kW more at a time then return over 200%.
    scenarios = {
        f"{kw} kW": {"solver.seed": kw, "limits.budget": 20_000 + 56 * (kw - 300)}
        for kw in range(310, 400, 5)
    }
    _, figures = look(tmp_path, solve=recover, scenarios=scenarios)
    plot = figures["marginal_roi"].axes[0]
    assert len(plot.patches) > 10 and 2 < max(bar.get_height() for bar in plot.patches) < plot.get_ylim()[1]


def test_three_axes_never_join_different_prices(tmp_path):
    grid = {
        **BUDGETS,
        "prices.HU": [60, 100, 140],
        "limits.new_exchangers": [0],
        "limits.relocations": [0, 1],
    }
    contents, figures = look(tmp_path, grid=grid)
    savings = [list(line.get_ydata()) for line in lines(figures["saving_vs_investment"].axes[0])]
    assert savings == [approx([0, 500 * price, 900 * price]) for price in (70, 110, 150)]
    assert len(figures["marginal_roi"].axes) == 3
    # The same design wins at each price, and its 900 kW are worth 40 $/yr each more or less.
    assert [bar.get_width() for bar in figures["tornado"].axes[0].patches] == approx([-36_000, 36_000])
    assert "is always the best" in dict(contents.recommendation.points)["If prices are wrong"]


def test_regret_names_the_design_that_holds_up(tmp_path):
    contents, figures = look(tmp_path, grid={"prices.HU": [100, 300]})
    # The new exchanger adds 200 kW for 126,402 $, or 25,280 $/yr. It earns 22,000 or 62,000 $/yr.
    assert [bar.get_width() for bar in figures["regret"].axes[0].patches] == approx([3280, 36_720], abs=1)
    assert dict(contents.recommendation.points)["If prices are wrong"].startswith("Design D2 ")


def test_the_heat_map_shows_no_limit_and_cells_without_a_result(tmp_path):
    grid = {"limits.new_exchangers": [None, 0], "limits.relocations": [0, 2]}
    _, figures = look(tmp_path, grid=grid, set={"limits.min_investment": 250_000})
    plot = figures["heat_map"].axes[0]
    assert [label.get_text() for label in plot.get_xticklabels()] == ["0", "no limit"]
    assert (
        sorted((t.get_position()[0], t.get_text()) for t in plot.texts)
        == [(0.5, "infeasible\n(not proved)")] * 2 + [(1.5, "$69.7k")] * 2
    )


def test_a_new_design_plots_cost_against_its_axis(tmp_path):
    contents, figures = look(tmp_path, today=None, grid={"intervals": [10, 20, 40]})
    cost = contents.view.reference["total_annual_cost"]
    plot = figures["roi_vs_investment"].axes[0]
    assert (plot.get_xlabel(), plot.get_ylabel()) == ("Intervals", "Total annual cost ($/yr)")
    assert figures["marginal_roi"].axes[0].get_ylabel() == "Utility cost ($/yr)"
    value, time = figures["intervals"].axes
    assert [list(line.get_ydata()) for line in value.lines] == [
        approx([cost] * 3),
        approx([0.9 * cost, 0.95 * cost, 0.975 * cost]),
    ]
    assert list(time.lines[0].get_ydata()) == approx([1, 2, 4])


def test_a_plan_shows_its_steps_beside_doing_it_all_at_once(tmp_path):
    settings = {"prices.HU": 200, "alternatives": 2, "turnarounds": [{"limits.budget": 60_000}, {}]}
    contents, figures = look(tmp_path, set=settings)
    steps, at_once = figures["turnarounds_1"].axes[0].lines
    assert list(steps.get_ydata()) == approx([0, 210 * 500, 210 * 1100])
    assert list(at_once.get_ydata()) == approx([210 * 1100])
    shown = [
        member.title for kind in (contents.plans, contents.alternatives) for member in kind.shown[0].members
    ]
    assert shown == ["Turnaround 1", "Turnaround 2", "Alternative 2"]
    assert plan_table(contents.plans.shown[0].result).columns[-1].cells[0].text == f"enlarge {BOLD}"


def crash(case, progress):
    return Solution("error", message="the solver crashed")


@pytest.mark.parametrize(
    ("config", "headline", "on_roi_chart"),
    [
        ({}, "Invest $130k to save $99k a year", "Highest ROI: 76.0% for $130k"),
        (
            {"grid": {"splittable": [None, [], ["C1"]], "objective": ["npv", "roi"]}},
            "Invest $130k",
            "splittable: none",
        ),
        ({"set": {"limits.budget": 0}}, "Leave the network as it is", "No scenario invests anything"),
        (
            {"set": {"costs": {"new_unit": 0, "new_shell": 0, "new_area_per_m2": 0}}},
            "Save $121k a year",
            "$121k/yr",
        ),
        ({"set": {"prices.HU": 1, "limits.min_investment": 1}}, "No scenario is worth", "Highest ROI: 10.0%"),
        (
            {"grid": {"limits.budget": [0, 1]}, "set": {"required": [["H2", "C1"]]}},
            "No recommendation",
            "No scenario has",
        ),
        (
            {"grid": {"prices.HU": [1, 2], "intervals": [8, 9]}, "solve": crash},
            "No recommendation",
            "No scenario has",
        ),
        ({"today": None, "solve": crash}, "No recommendation", "No scenario has"),
        ({"today": None}, "Build design D1", "annualised capital"),
    ],
    ids=[
        "one",
        "lists",
        "unchanged",
        "free",
        "loss",
        "infeasible",
        "errors",
        "failed new design",
        "new design",
    ],
)
def test_unusual_studies_say_something_sensible(tmp_path, config, headline, on_roi_chart):
    contents, figures = look(tmp_path, **config)
    assert contents.recommendation.headline.startswith(headline)
    assert on_roi_chart in " ".join(words(figures["roi_vs_investment"])).replace("\n", " ")
    assert {"marginal_roi", "composite_curves"} <= set(figures)
    page = render_page(contents, [])
    assert headline in page and not any(leak in page for leak in (">nan", " nan", "None", "NaN"))
    assert render_workbook(contents).startswith(b"PK")
