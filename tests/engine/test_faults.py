"""The cases of `tests/faults`, from their files to a result. Its README has the physics of `pair`."""

import pytest

import henmodel
from tests.analysis import studies
from tests.inputs.files import FAULTS
from tests.plants import CASES

ONLY_ITS_OWN_SHELL = {"limits.add_fraction": 0.5, "limits.new_shells": 0, "limits.new_exchangers": 0}


def solve(name, settings=()):
    return henmodel.solve(FAULTS / name, {"solver.effort": "quick", "intervals": 12, **dict(settings)})


def exchanger(result, name):
    return next(row for row in result.rows("exchangers") if row["exchanger"] == name)


def recovered_kw(area_m2, u_kw_m2k=0.5):
    ntu = u_kw_m2k * area_m2 / 10
    return 1600 * ntu / (1 + ntu)


def close(expected):
    """The costing rules leave 0.1% of an area free."""
    return pytest.approx(expected, rel=2e-3)


def test_fouling_gives_no_area_for_nothing():
    result = solve("pair", {"fouling.H": 2, "limits.budget": 0})
    row = exchanger(result, "E1")
    assert (row["duty_kw"], row["area_after_m2"]) == close((recovered_kw(20, 0.25), 20))
    assert result.summary["utility_cost"] == close(95_333)


def test_a_plan_that_fouls_and_cleans_ends_where_it_began():
    result = solve("pair", {"limits.budget": 0, "turnarounds": [{"fouling": {"H": 2}}, {}]})
    assert [step.summary["utility_cost"] for step in result.turnarounds] == close([95_333, 66_000])
    assert result.rows("turnarounds")[1]["cumulative_saving"] == pytest.approx(0, abs=100)


def test_area_inside_a_shell_is_offered_however_small_new_shells_are():
    result = solve("pair", {"limits.add_fraction": 0.5, "limits.shell_area_m2": 0.5})
    assert result.summary["net_saving"] == close(110 * (recovered_kw(30) - 800) - 10 * 500 / 5)


def test_a_step_that_may_add_no_area_adds_none():
    steps = [{"limits.budget": 1000}, {"limits.add_fraction": 0}]
    result = solve("pair", {**ONLY_ITS_OWN_SHELL, "limits.relocations": 0, "turnarounds": steps})
    assert [exchanger(step, "E1")["area_after_m2"] for step in result.turnarounds] == close([22, 22])
    assert result.turnarounds[1].summary["capital"] == 0


def test_the_limit_on_taking_area_out_of_use_is_the_hardwares_over_all_steps():
    limits = {"limits.reduce_fraction": 0.2, "limits.relocations": 0, "limits.removals": 0}
    result = solve("pair", {**limits, "turnarounds": [{}, {}, {}]})
    for name in ("heater", "cooler"):
        today_m2 = exchanger(result, name)["area_before_m2"]
        assert min(exchanger(step, name)["area_m2"] for step in result.turnarounds) > 0.798 * today_m2
    assert result.rows("turnarounds")[2]["cumulative_saving"] == close(result.summary["utility_saving"])
    assert result.summary["utility_saving"] > 0


@pytest.mark.parametrize(
    ("own_price", "capital"), [({}, 3000 * 10**0.6), ({"costs.added_area_per_m2": 400}, 4000)]
)
def test_added_area_follows_the_power_law_unless_it_has_its_own_price(own_price, capital):
    costs = {"costs.area_exponent": 0.6, "costs.new_area_per_m2": 3000, **own_price}
    result = solve("pair", {**ONLY_ITS_OWN_SHELL, **costs})
    assert (exchanger(result, "E1")["area_after_m2"], result.summary["capital"]) == close((30, capital))


def test_spare_area_is_used_even_when_the_objective_is_roi():
    result = solve("spare_area", {"objective": "roi", "limits.budget": 0})
    assert (result.status, result.summary["capital"]) == ("solved", 0)
    assert exchanger(result, "E1")["duty_kw"] == close(recovered_kw(25))
    assert result.summary["utility_saving"] == pytest.approx(9778, abs=50)


def test_a_study_does_not_invest_below_the_discount_rate(tmp_path):
    settings = {"economics.years": 20, "economics.interest": 0.15, "costs.new_area_per_m2": 20_000}
    results = [solve("pair", {**settings, "limits.relocations": 0, "limits.budget": b}) for b in (2e5, None)]
    assert results[1].summary["npv"] == pytest.approx(-190_000, rel=0.05)
    grid = {"limits.budget": [2e5, None]}
    study = studies.run(tmp_path, results[1].case, grid, [result.network for result in results])
    assert study.info.recommended_scenario is None


def test_nothing_is_moved_for_no_gain():
    result = solve("spare_area", {"objective": "roi"})
    assert (result.summary["relocations"], result.summary["repiped"]) == (0, 0)
    assert result.summary["utility_saving"] >= 9777


def test_the_refinerys_coolers_are_left_alone_where_nothing_else_changes():
    few = {"limits.new_exchangers": 1, "limits.new_splits": 0, "solver.local_search": False, "intervals": 60}
    result = henmodel.solve(CASES / "refinery", {"solver.effort": "quick", **few})
    rows, utilities = result.rows("exchangers"), result.case.utilities.keys()
    matches = [(row[f"hot{when}"], row[f"cold{when}"]) for row in rows for when in ("", "_before")]
    recovering = {side for match in matches if utilities.isdisjoint(match) for side in match}
    assert result.summary["net_saving"] > 0 and "S23" not in recovering
    for item in result.rows("work"):
        assert {item["hot"], item["cold"], item["item"]} & (recovering - {None})
        assert "out of use" not in item["description"]


def test_a_branch_may_pass_its_target_and_mix_back():
    result = solve("control_bypass", {"limits.budget": 0})
    assert exchanger(result, "E1")["cold_out_c"] == close(40 + 800 / 9)
    assert (result.status, result.summary["utility_cost"]) == ("unchanged", close(6000))


def test_the_refinery_runs_as_it_does_today():
    result = henmodel.simulate(FAULTS / "refinery_as_it_runs")
    assert sum(row["cost_before"] for row in result.rows("utilities")) == pytest.approx(18_304_521, abs=1)
    assert result.rows("shortfalls") == []


def test_rounded_thirds_are_thirds():
    result = henmodel.simulate(FAULTS / "thirds")
    assert [exchanger(result, f"E{k}")["cold_fraction"] for k in (1, 2, 3)] == pytest.approx([1 / 3] * 3)
    assert result.summary["utility_cost"] == pytest.approx(780 * 100 + 500 * 10)
    assert any("fractions" in warning for warning in result.case.warnings)


def test_contributions_set_the_targets_and_the_closest_approach():
    cascade = henmodel.check(FAULTS / "dt_contributions").targets.cascade
    assert (cascade.hot_utility_kw, cascade.cold_utility_kw) == pytest.approx((100, 200))
    summary = solve("dt_contributions", {"costs.new_unit": 1, "costs.new_area_per_m2": 1}).summary
    assert (summary["hot_utility_kw"], summary["cold_utility_kw"]) == close((100, 200))


def test_a_required_match_is_a_token_until_it_has_a_least_duty():
    settings = {"required": [["H", "water"]], "costs.new_unit": 1, "costs.new_area_per_m2": 1, "flow.H": 0.5}
    settings |= {"supply_c.C": 20, "dt_min": 10}
    assert "token duty" in " ".join(solve("pair", settings).warnings)
    result = solve("pair", {**settings, "limits.per_match.H.water.min_duty_kw": 150})
    assert result.summary["cold_utility_kw"] == close(150)
    assert "token duty" not in " ".join(result.warnings)
