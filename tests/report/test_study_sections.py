"""A study's report on ceilings, relocation limits, what-ifs, periods and units."""

import math
from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from henmodel.case.network import Network
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import CeilingFigures, Solution
from henmodel.report.build import gather
from henmodel.report.figures.ceiling import ceiling_band
from henmodel.report.page import render_page
from henmodel.report.tables.study import scenario_table, what_if_table
from henmodel.report.workbook import render_workbook
from tests.report.studies import BOLD, best_candidates, make_study, recovering
from tests.report.test_charts import lines, look, words
from tests.report.test_single import read

# Today's utilities cost 154,000 $/yr, so these floors on the cost are the same ceilings on the net saving.
CEILINGS = {"net_saving": (50_000, 80_000), "total_annual_cost": (104_000, 74_000)}


def with_ceiling(case, progress):
    tight, loose = CEILINGS[case.settings.objective]
    value = tight if case.settings.limits.budget else loose
    return replace(best_candidates(case), ceiling=CeilingFigures(value=value))


@pytest.mark.parametrize("objective", CEILINGS)
def test_a_budgets_ceiling_holds_up_to_that_budget_only(tmp_path, objective):
    grid = {"limits.budget": [60_000, None]}
    contents, figures = look(tmp_path, solve=with_ceiling, grid=grid, set={"objective": objective})
    band = ceiling_band(contents.view)
    at = [0, 60_000, 60_001, 130_000]
    assert np.interp(at, band.capital, band.ceiling["net_saving"]) == approx([50_000] * 2 + [80_000] * 2)
    assert np.interp(100_000, band.capital, band.ceiling["utility_saving"]) == approx(100_000)
    assert "open, up to the proved ceiling" in words(figures["saving_vs_investment"])
    assert "What is proved" in dict(contents.recommendation.points)


def test_without_a_ceiling_no_gap_is_shown_and_only_a_proof_is_called_one(tmp_path):
    def solve(case, progress):
        is_proved = case.settings.limits.budget == 0
        return replace(best_candidates(case), ceiling=CeilingFigures(proves_infeasible=is_proved))

    config = {"grid": {"limits.budget": [0, 1, None]}, "set": {"required": [["H2", "C1"]]}}
    view = gather(make_study(tmp_path, solve=solve, **config)).view
    shown = read(scenario_table(view, ()))
    assert shown["Status"] == ["infeasible (proved)", "infeasible (not proved)", "solved"]
    assert ceiling_band(view) is None and not [title for title in shown if "gap" in title.lower()]


def test_each_relocation_limit_has_its_own_line(tmp_path):
    grid = {"limits.budget": [0, 60_000, None], "limits.relocations": [0, 2]}
    figure = look(tmp_path, grid=grid)[1]["saving_vs_investment"]
    assert {"max relocations: 0", "max relocations: 2"} <= set(words(figure))
    joined = [line for line in figure.axes[0].lines if line.get_linestyle() not in ("", "None")]
    assert len({(line.get_color(), line.get_linestyle()) for line in joined}) == len(joined) == 2
    assert len(lines(figure.axes[0])) == 1


def test_what_ifs_show_the_saving_that_survives_and_what_falls_short(tmp_path):
    what_ifs = {"cheap <steam>": {"prices.HU": 45}, "no heater": {"out_of_service": ["F"]}}
    contents, figures = look(tmp_path, grid={"limits.budget": [60_000, None]}, what_ifs=what_ifs)
    shown = pd.DataFrame(read(what_if_table(contents.view, ()))).set_index("What if")
    # A kW is then worth 55 $/yr in place of 110.
    assert list(shown.loc["cheap <steam>", "Utility saving ($/yr)"]) == ["27,500", "49,500"]
    assert list(shown.loc["cheap <steam>", "Saving that survives"]) == ["50.0%"] * 2
    notes = shown["Missed targets and shortfalls"]
    assert set(notes["cheap <steam>"]) == {"none"}
    assert all("C1 misses its target" in note for note in notes["no heater"])
    assert {"cheap <steam>", "misses a target, or lacks area or capacity"} <= set(words(figures["what_ifs"]))
    assert "saves $49.5k a year" in dict(contents.recommendation.points)["What if: cheap <steam>"]
    assert "<steam>" not in render_page(contents, [])


def test_a_study_shows_each_design_period_by_period(tmp_path):
    def solve(case, progress):
        design = Network.over({"summer": recovering(500), "winter": recovering(800)})
        return Solution("solved", (assess(Baseline(case), design),))

    periods = {"summer": {"weight": 0.5}, "winter": {"weight": 0.5}}
    grid = {"periods.winter.prices.HU": [100, 200]}
    contents, figures = look(tmp_path, solve=solve, set={"periods": periods}, grid=grid)
    page = render_page(contents, [])
    assert "After the work, period winter" in page and "Which period sizes each exchanger" in page
    assert {"composite_curves", "composite_curves_2"} <= set(figures)
    sheet = pd.read_excel(BytesIO(render_workbook(contents)), "Periods", engine="openpyxl")
    duties = sheet[sheet["exchanger"] == BOLD].groupby("period")["duty_kw"].first()
    assert duties.to_dict() == {"summer": 500, "winter": 800}


def test_a_studys_figures_and_workbook_take_the_readers_units_and_its_tables_stay_si(tmp_path):
    display = {"display": {"units": "us", "currency": "£"}}
    contents, figures = look(tmp_path, grid={"dt_min": [5, 10]}, set=display)
    assert contents.recommendation.headline == "Invest £130k to save £99k a year in utilities."
    said = " ".join(text for figure in figures.values() for text in words(figure))
    assert "MMBtu/h" in said and "18 °F" in said and not any(unit in said for unit in ("$", "kW", "°C"))
    sheet = pd.read_excel(BytesIO(render_workbook(contents)), "Scenarios", engine="openpyxl")
    assert list(sheet["hot_utility (MMBtu/h)"]) == approx([480 * 3412.14e-6] * 2, rel=1e-5)
    assert math.isclose(contents.view.study.scenarios["hot_utility_kw"][0], 480)
