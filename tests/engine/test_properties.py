"""What must hold on any plant."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.plants import generate_plant
from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import load_case, with_settings
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.cascade import cascade
from tests.plants import CASES

COUNTS = st.sampled_from([0, 1, 2, None])
SETTINGS = st.fixed_dictionaries(
    {
        "objective": st.sampled_from(["net_saving", "npv", "roi", "utility_saving"]),
        "existing_area": st.sampled_from(["installed", "calibrated"]),
        "costs.repiping": st.sampled_from([0, 5000]),
        "limits.budget": st.sampled_from([None, 0, 1e5, 5e5]),
        "limits.payback_years": st.sampled_from([None, 2]),
        "limits.new_exchangers": COUNTS,
        "limits.relocations": COUNTS,
        "limits.removals": COUNTS,
        "limits.new_splits": COUNTS,
    }
)


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.integers(2, 5), st.integers(0, 10_000), SETTINGS)
def test_a_result_is_valid_within_the_targets_and_no_worse_than_today(streams, seed, overrides):
    case = with_settings(
        generate_plant(streams, seed), overrides | {"solver.effort": "quick", "intervals": 12}
    )
    solution = solve_case(case)
    result, targets = assess(Baseline(case), solution.networks[0].network), cascade(case)
    assert solution.status in ("solved", "unchanged")
    assert result.faults == ()
    assert result.merit >= 0
    assert result.figures.hot_utility_kw >= targets.hot_utility_kw - 1e-3
    assert result.figures.cold_utility_kw >= targets.cold_utility_kw - 1e-3
    assert min(e.approach_k for e in result.rating.exchangers.values()) > case.settings.dt_min - 1e-4
    budget = overrides["limits.budget"]
    assert budget is None or result.figures.capital <= budget


def test_a_plant_too_large_for_one_milp_is_improved_through_windows():
    case = generate_plant(18, 1)
    solver = case.settings.solver.model_copy(update={"effort": "quick"})
    solution = solve_case(replace(case, settings=case.settings.model_copy(update={"solver": solver})))
    assert solution.networks[0].figures.net_saving > 0


@pytest.mark.parametrize(
    ("name", "figure", "published"),
    [
        ("five_stream", "net_saving", 231_002),
        ("crude_unit", "net_saving", 2_882_248),
        ("four_stream_new", "total_annual_cost", 154_997),
    ],
)
def test_even_quick_effort_beats_the_published_value(name, figure, published):
    found = getattr(
        solve_case(load_case(CASES / name, {"solver.effort": "quick"})).networks[0].figures, figure
    )
    assert found >= published if figure == "net_saving" else found <= published
