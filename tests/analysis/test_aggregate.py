"""Recovering 300, 500, 750 or 1,000 kW costs 1,250, 1,500, 2,000 or 3,000 $, and saves 110 $/yr per kW."""

import math

import pandas as pd
import pytest

from henmodel.analysis.aggregate import aggregate
from henmodel.analysis.study_folder import read_study
from henmodel.errors import HenmodelError
from henmodel.results.store import read_result
from tests.analysis.studies import prepare, run
from tests.plants import plant
from tests.results.networks import STREAMS, TODAY, recovering, two_streams

SMALL, MEDIUM, LARGE, FULL = map(recovering, (300, 500, 750, 1000))
NAN = math.nan


def approx(*values):
    return pytest.approx(list(values), nan_ok=True, abs=1e-6)


def cells(column):
    return [None if pd.isna(value) else value for value in column]


def test_poor_jobs_give_a_monotone_curve(tmp_path):
    budgets = [0, 1300, 1600, 2100, 2500, None]
    found = [TODAY, "no_solution", TODAY, LARGE, SMALL, MEDIUM]
    study = run(tmp_path, two_streams(), {"limits.budget": budgets}, found)
    table = study.scenarios
    assert cells(table["limits.budget"]) == budgets
    assert list(table.capital) == approx(0, 1250, 1500, 2000, 2000, 2000)
    assert list(table.utility_saving) == approx(0, 33_000, 55_000, 82_500, 82_500, 82_500)
    assert list(table.marginal_roi) == approx(NAN, 26.4, 88, 55, 55, 55)
    assert list(table.source_scenario) == ["s0", "s4", "s5", "s3", "s3", "s3"]
    assert list(table.design) == ["D1", "D2", "D3", "D4", "D4", "D4"]
    assert list(table.status) == ["unchanged"] + ["solved"] * 5
    assert list(table.own_status) == ["unchanged", "no_solution", "unchanged", "solved", "solved", "solved"]
    assert list(table.own_capital) == approx(0, NAN, 0, 2000, 1250, 1500)
    assert study.info.recommended_scenario == "s3"


def test_a_scenarios_folder_holds_the_network_it_took_and_its_job_keeps_its_own(tmp_path):
    study = run(tmp_path, two_streams(), {"solver.seed": [1, 2]}, [SMALL, LARGE])
    taken, row = study.result("s0"), study.scenarios.iloc[0]
    assert taken.network == LARGE
    assert taken.summary["net_saving"] == row.net_saving == pytest.approx(82_500 - 400)
    assert taken.work.capital.sum() == pytest.approx(2000)
    assert (taken.provenance["seed"], taken.provenance["network_from"]) == (1, "s1")
    assert read_result(row.job_folder).network == SMALL


def test_another_jobs_alternative_can_be_taken_and_own_alternatives_stay(tmp_path):
    grid = {"limits.budget": [1600, None]}
    study = run(tmp_path, two_streams(alternatives=2), grid, [[SMALL, TODAY], [FULL, MEDIUM]])
    taken = study.result("s0")
    assert [taken.network, *(other.network for other in taken.alternatives)] == [MEDIUM, TODAY]


def test_a_scenario_takes_no_network_that_runs_closer_than_its_dt_min(tmp_path):
    # The approaches are 50, 75 and 120 K.
    study = run(tmp_path, two_streams(), {"dt_min": [40, 70, 80]}, [FULL, SMALL, SMALL])
    assert list(study.scenarios.capital) == approx(3000, 1250, 1250)


def test_fouling_is_rated_and_gets_its_own_frontier(tmp_path):
    # A resistance of 1 doubles the area, and the heater and cooler shrink for free.
    study = run(tmp_path, two_streams(), {"fouling.H": [0, 1]}, [LARGE, SMALL])
    assert list(study.scenarios.capital) == approx(2000, 3000)
    assert list(study.scenarios.marginal_roi) == approx(41.25, 27.5)


def test_prices_never_share_a_frontier(tmp_path):
    grid = {"prices.HU": [40, 100], "limits.budget": [1500, 2000]}
    study = run(tmp_path, two_streams(), grid, [MEDIUM, LARGE, TODAY, TODAY])
    assert list(study.scenarios.marginal_roi) == approx(25_000 / 1500, 25, 55_000 / 1500, 55)
    assert list(study.price_sets.label) == ["prices.HU = 40", "prices.HU = 100"]
    assert (study.info.base_price_set, study.info.price_axes) == ("P2", ("prices.HU",))
    assert study.info.base_values == {"prices.HU": 100, "limits.budget": None}


@pytest.mark.parametrize(("hurdle_rate", "stop"), [(20, "s2"), (30, "s1"), (50, None)])
def test_the_hurdle_rate_says_where_to_stop(tmp_path, hurdle_rate, stop):
    case = two_streams(economics={"hurdle_rate": hurdle_rate})
    study = run(tmp_path, case, {"limits.budget": [1500, 2000, 3000]}, [MEDIUM, LARGE, FULL])
    assert study.info.recommended_scenario == stop
    assert list(study.frontier.scenario[study.frontier.stop]) == ([stop] if stop else [])


def test_least_worst_case_regret(tmp_path):
    # Net savings at 1,000, 20,000 and 50,000 $/m2:
    #   500 kW,    5 m2:   53,800   34,800    4,800
    #   750 kW,   10 m2:   80,300   42,300  -17,700
    #   1,000 kW, 20 m2:  105,800   29,800  -90,200
    grid = {"costs.new_area_per_m2": [1000, 20_000, 50_000]}
    study = run(tmp_path, two_streams(), grid, [MEDIUM, FULL, LARGE])
    designs = study.designs.set_index("scenario").loc[["s2", "s1", "s0"]]
    regret = study.regret.set_index("design").loc[designs.design]
    assert list(regret.net_saving) == approx(
        53_800, 34_800, 4800, 80_300, 42_300, -17_700, 105_800, 29_800, -90_200
    )
    assert list(regret.regret) == approx(52_000, 7500, 0, 25_500, 0, 22_500, 0, 12_500, 95_000)
    assert list(designs.worst_regret) == approx(52_000, 25_500, 95_000)
    assert list(designs.worst_price_set) == ["P1", "P1", "P3"]
    assert list(designs.least_regret) == [False, True, False]
    assert study.info.least_regret_design == designs.design["s1"]


def test_a_design_that_may_overrun_the_budget_is_not_the_one_that_holds_up(tmp_path):
    case = two_streams(limits={"budget": 3000})
    study = run(tmp_path, case, {"costs.new_area_per_m2": [100, 400]}, [FULL, MEDIUM])
    designs = study.designs.set_index("scenario")
    assert list(designs.always_allowed[["s0", "s1"]]) == [False, True]
    assert list(designs.least_regret[["s0", "s1"]]) == [False, True]


def test_networks_that_differ_by_rounding_or_a_new_name_are_one_design(tmp_path):
    grid = {"limits.budget": [1500.001, None]}
    study = run(tmp_path, two_streams(), grid, [MEDIUM, recovering(500.01, "N2")])
    assert list(study.scenarios.source_scenario) == ["s0", "s1"]
    assert list(study.designs.scenarios) == [2]


def test_one_scenario(tmp_path):
    study = run(tmp_path, two_streams(), {}, [MEDIUM])
    assert list(study.scenarios.marginal_roi) == approx(55_000 / 1500)
    assert list(study.designs.worst_regret) == [0]
    assert study.info.recommended_scenario == "s0"


def test_only_infeasible_scenarios(tmp_path):
    study = run(tmp_path, two_streams(), {"limits.budget": [1, 2]}, ["infeasible"] * 2)
    assert list(study.scenarios.message) == ["it was infeasible"] * 2
    assert study.scenarios.marginal_roi.isna().all()
    assert (len(study.frontier), len(study.designs), len(study.regret)) == (0, 0, 0)
    assert (study.info.recommended_scenario, study.info.least_regret_design) == (None, None)


def test_zero_capital(tmp_path):
    study = run(tmp_path, two_streams(), {"limits.budget": [0, 1]}, [TODAY, TODAY])
    assert study.scenarios[["roi", "marginal_roi"]].isna().all(axis=None)
    assert list(study.frontier.capital) == [0]
    assert study.info.recommended_scenario is None


def test_three_axes(tmp_path):
    grid = {"forbidden": [[], [["H", "C"]]], "limits.removals": [0, None], "costs.new_unit": [1000, 2000]}
    study = run(tmp_path, two_streams(), grid, [TODAY, LARGE, FULL, *[TODAY] * 5])
    assert list(study.scenarios.capital) == approx(2000, 3000, 3000, 4000, 0, 0, 0, 0)
    assert list(study.scenarios.forbidden) == ["[]"] * 4 + ['[["H", "C"]]'] * 4
    assert list(study.price_sets.scenarios) == [4, 4]


def test_a_new_design_has_cost_instead_of_roi(tmp_path):
    study = run(
        tmp_path,
        plant(STREAMS, objective="total_annual_cost"),
        {"dt_min": [60, 40, 30]},
        [LARGE, FULL, MEDIUM],
    )
    assert list(study.scenarios.total_annual_cost[1:]) == approx(600, 600)
    assert study.scenarios[["roi", "marginal_roi"]].isna().all(axis=None)
    assert study.frontier.empty
    assert study.info.recommended_scenario == "s1"
    assert study.regret.net_saving.isna().all()
    assert study.designs.set_index("scenario").least_regret["s1"]


def test_failed_damaged_and_missing_jobs_are_error_rows(tmp_path):
    study, jobs = prepare(
        tmp_path, two_streams(), {"solver.seed": [0, 1, 2, 3]}, [SMALL, "error", FULL, FULL]
    )
    pipes = jobs["s2"] / "pipes.parquet"
    pipes.write_bytes(pipes.read_bytes()[:100])
    errors = aggregate(study, {**jobs, "s3": tmp_path / "nowhere"}, tmp_path / "study")
    assert errors["s1"] == "it was error"
    assert f"{pipes}: is truncated" in errors["s2"]
    assert "is missing" in errors["s3"]
    table = read_study(tmp_path / "study").scenarios
    assert list(table.status) == ["solved", "error", "error", "error"]
    assert list(table.capital) == approx(1250, NAN, NAN, NAN)


def test_a_dropped_scenario_leaves_with_its_network(tmp_path):
    run(tmp_path, two_streams(), {"solver.seed": [0, 1]}, [SMALL, FULL])
    study = run(tmp_path, two_streams(), {"solver.seed": [0]}, [SMALL])
    assert [path.name for path in (study.folder / "scenarios").iterdir()] == ["s0"]
    assert list(study.scenarios.capital) == approx(1250)
    assert study.result("s0").network == SMALL


def test_a_truncated_table_is_refused(tmp_path):
    table = run(tmp_path, two_streams(), {}, [SMALL]).folder / "scenarios.parquet"
    table.write_bytes(table.read_bytes()[:-10])
    with pytest.raises(HenmodelError, match=r"scenarios\.parquet: is truncated"):
        read_study(table.parent)
