"""Hurdles, regret, re-optimising and what-ifs, on plants that can be worked out by hand.

`two_streams` recovers Q kW in Q / (150 - Q / 10) m2, for 1,000 $ + 100 $/m2, and saves 110 $/yr per kW.
An exchanger of A m2 there transfers 150 C NTU / (1 + NTU) kW, with C the streams' kW/K and NTU = A / C.
"""

import math
from dataclasses import replace
from pathlib import Path

import pytest

from henmodel.analysis.aggregate import aggregate
from henmodel.analysis.reoptimising import improve
from henmodel.analysis.study_folder import read_study
from henmodel.case.case import Hardware
from henmodel.inputs.load import load_case
from henmodel.network.solution import CeilingFigures
from henmodel.results.store import read_result, write_result
from tests.analysis.studies import prepare, run
from tests.plants import network, plant
from tests.results.networks import STREAMS, TODAY, recovering, solution, two_streams

SMALL, MEDIUM, LARGE, FULL = map(recovering, (300, 500, 750, 1000))


def approx(*values):
    return pytest.approx(list(values), nan_ok=True, rel=1e-4, abs=1e-3)


def pair_recovering(duty_kw):
    rest = [("heater", "steam", "C", 1400 - duty_kw), ("cooler", "H", "water", 1400 - duty_kw)]
    return network([("E1", "H", "C", duty_kw), *rest], H="E1 cooler", C="E1 heater")


@pytest.mark.parametrize(("interest", "hurdle_rate", "stop"), [(0.15, 0.13892, None), (0, 0.05, "s1")])
def test_the_default_hurdle_follows_the_discount_rate(tmp_path, interest, hurdle_rate, stop):
    # 20 m2 more cost 410,000 $ and save 29,333 $/yr, or 7.2%. At 15%, 20 years are worth 7.198 of the first.
    settings = {"economics.years": 20, "economics.interest": interest, "costs.new_area_per_m2": 20_000}
    case = load_case(Path(__file__).parents[1] / "faults" / "pair", {**settings, "limits.relocations": 0})
    study = run(tmp_path, case, {"limits.budget": [200_000, None]}, [case.today, pair_recovering(3200 / 3)])
    assert list(study.scenarios.capital) == approx(0, 410_000)
    assert list(study.price_sets.hurdle_rate) == approx(hurdle_rate)
    assert study.info.recommended_scenario == stop


def test_regret_under_npv_is_discounted_and_has_the_yearly_prices(tmp_path):
    # At 100% interest, a kW saves 110 + 110 / 2 = 165 $ at steady prices, or else 110 + 510 / 2 = 365 $.
    #   500 kW for 101,000 $:   -18,500    81,500
    #   750 kW for 201,000 $:   -77,250    72,750
    #   today:                        0         0
    economics = {"years": 2, "interest": 1}
    case = two_streams(objective="npv", economics=economics, costs={"new_area_per_m2": 20_000})
    study = run(tmp_path, case, {"yearly_prices.HU": [[100, 100], [100, 500]]}, [TODAY, [MEDIUM, LARGE]])
    assert list(study.regret.merit) == approx(0, 0, -18_500, 81_500)
    assert list(study.regret.regret) == approx(0, 81_500, 18_500, 0)
    assert (study.info.regret_figure, study.info.least_regret_design) == ("npv", "D2")


def test_regret_under_roi_is_in_roi(tmp_path):
    # 500 kW return 55,000 / 1,500 or 55,000 / 10,500; 1,000 kW return 110,000 / 3,000 or 110,000 / 12,000.
    grid = {"costs.new_unit": [500, 10_000]}
    study = run(tmp_path, two_streams(objective="roi"), grid, [MEDIUM, FULL])
    assert list(study.regret.regret) == approx(0, 110 / 12 - 55 / 10.5, 55 - 44, 0)


def test_an_annuity_spreads_capital_over_fewer_years(tmp_path):
    case = two_streams(economics={"years": 2, "interest": 1, "annualise": "annuity"})
    study = run(tmp_path, case, {}, [MEDIUM])
    assert list(study.regret.net_saving) == approx(55_000 - 1500 / 0.75)
    assert list(study.price_sets.hurdle_rate) == approx(1 / 0.75)


def test_under_other_conditions_a_design_keeps_its_hardware(tmp_path):
    # Fouled, 10 m2 do what 5 m2 do clean: 500 kW, not 750.
    case = two_streams(limits={"budget": 2000})
    study = run(tmp_path, case, {"fouling.H": [0, 1]}, [LARGE, MEDIUM])
    assert list(study.scenarios.capital) == approx(2000, 2000)
    assert list(study.scenarios.utility_saving) == approx(82_500, 55_000)
    regret = study.regret.set_index(["design", "price_set"])
    assert regret.net_saving[study.scenarios.design[0], "P2"] == pytest.approx(55_000 - 400, rel=1e-4)


def test_flows_share_no_duties_but_their_designs_are_compared(tmp_path):
    # At twice the flow, 10 m2 transfer 150 * 20 / 3 = 1,000 kW, and 1,500 kW take 20 m2.
    rest = [("heater", "HU", "C", 500), ("cooler", "H", "CU", 500)]
    doubled = network([("N1", "H", "C", 1500), *rest], H="N1 cooler", C="N1 heater")
    study = run(tmp_path, two_streams(), {"flow": [1, 2]}, [LARGE, doubled])
    assert list(study.scenarios.capital) == approx(2000, 3000)
    assert list(study.price_sets.label) == ["flow = 1", "flow = 2"]
    regret = study.regret.set_index(["design", "price_set"])
    assert regret.net_saving["D1", "P2"] == pytest.approx(110_000 - 400, rel=1e-4)
    assert regret.regret["D1", "P2"] == pytest.approx(55_000 - 200, rel=1e-4)


def test_a_design_gains_nothing_by_missing_a_target(tmp_path):
    # FULL has no heater or cooler. At twice the flow its 20 m2 transfer 1,500 of the 2,000 kW.
    study = run(tmp_path, two_streams(), {"flow": [1, 2]}, [FULL, "no_solution"])
    row = study.regret.set_index(["design", "price_set"]).loc["D1", "P2"]
    assert (row.allowed, row.net_saving) == (False, pytest.approx(1500 * 110 - 600, rel=1e-3))


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ("flow", [0.5, 1, 2]),
        ("flow.H", [0.5, 1, 2]),
        ("supply_c.H", [190, 200, 210]),
        ("fouling.C", [1, 0, 2]),
    ],
)
def test_the_recommendation_is_for_the_conditions_of_the_case_itself(tmp_path, axis, values):
    study = run(tmp_path, two_streams(), {axis: values}, ["no_solution"] * 3)
    assert list(study.price_sets.is_base) == [False, True, False]
    assert study.info.base_values == {axis: values[1]}


def test_a_pooled_structure_is_fitted_to_each_budget(tmp_path):
    # 2,000 $ buy 10 m2, and so 750 kW; 2,500 $ buy 15 m2, and 900 kW.
    case, grid = two_streams(limits={"relocations": 0}), {"limits.budget": [1500, 2000, 2500]}
    study = run(tmp_path, case, grid, [MEDIUM, TODAY, "no_solution"], improve)
    assert list(study.scenarios.utility_saving) == approx(55_000, 82_500, 99_000)
    assert list(study.scenarios.reoptimised) == [False, True, True]
    assert list(study.scenarios.own_capital) == approx(1500, 0, math.nan)


def test_the_ceilings_gap_is_that_of_the_network_taken(tmp_path):
    study, jobs = prepare(tmp_path, two_streams(), {"solver.seed": [0, 1]}, [SMALL, LARGE])
    case = read_result(jobs["s0"]).case
    write_result(jobs["s0"], case, replace(solution(case, SMALL), ceiling=CeilingFigures(100_000, 0.6725)))
    aggregate(study, jobs, tmp_path / "study")
    table = read_study(tmp_path / "study").scenarios
    assert list(table.ceiling) == approx(100_000, math.nan)
    assert list(table.ceiling_gap) == approx(100_000 / 82_100 - 1, math.nan)


def test_what_ifs_show_the_saving_that_survives(tmp_path):
    # The design's 10 m2 recover 750 kW. Fouled they recover 500, and at half the flow all 500 that there are.
    what_ifs = {"as planned": {}, "fouled": {"fouling.H": 1}, "half": {"flow": 0.5}}
    study = run(tmp_path, two_streams(), {"limits.budget": [0, None]}, [TODAY, LARGE], what_ifs=what_ifs)
    table = study.what_ifs[study.what_ifs.scenario == "s1"]
    assert list(table.what_if) == list(what_ifs)
    assert list(table.utility_cost_today) == approx(110_000, 110_000, 55_000)
    assert list(table.utility_saving) == approx(82_500, 55_000, 55_000)
    assert list(table.net_saving) == approx(82_100, 54_600, 54_600)
    assert list(table.saving_share) == approx(1, 2 / 3, 2 / 3)
    assert list(table.targets_missed) == [0, 0, 0]


def test_what_ifs_name_missed_targets(tmp_path):
    # Without heater and cooler, 20 m2 fouled recover 750 of the 1,000 kW, and leave both streams 25 K short.
    study = run(tmp_path, two_streams(), {}, [FULL], what_ifs={"fouled": {"fouling.H": 1}})
    (row,) = study.what_ifs.itertuples()
    assert (row.targets_missed, row.worst_miss_k) == (2, pytest.approx(25, abs=0.01))
    assert row.note == "H misses its target; C misses its target"
    assert row.utility_saving == pytest.approx(750 * 110, rel=1e-3)


def test_what_ifs_name_a_heater_that_runs_out_of_area(tmp_path):
    # The heater's 1,000 kW need 5.1 m2. At three times the flow, 5 m2 leave it 3,000 - 643 kW.
    case = plant(STREAMS, TODAY, hardware={"heater": Hardware(area_m2=5.2)})
    study = run(tmp_path, case, {}, [MEDIUM], what_ifs={"more": {"flow": 3}})
    (row,) = study.what_ifs.itertuples()
    assert (row.shortfalls, row.note.startswith("heater needs")) == (1, True)
