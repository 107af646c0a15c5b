"""Laws that every solved design must obey, on small seeded plants with shells, periods and every rule."""

from dataclasses import replace

import pytest

from benchmarks.plants import generate_plant
from henmodel.engine.scenario import solve_case
from henmodel.engine.turnarounds import solve_in_steps
from henmodel.inputs.load import with_settings
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.simulation import simulate
from henmodel.network.succession import case_after
from tests.ceiling.random_plants import allowed_networks, random_plant

QUICK = {"solver.effort": "quick", "intervals": 12}


@pytest.mark.parametrize("seed", range(8))
def test_no_network_drawn_by_lot_beats_the_solved_one(seed):
    case = random_plant(seed)
    solver = case.settings.solver.model_copy(update={"effort": "quick"})
    found = solve_case(replace(case, settings=case.settings.model_copy(update={"solver": solver}))).networks
    by_lot = [each.merit for each in allowed_networks(case, seed, 40)]
    if by_lot:
        assert found[0].merit >= max(by_lot) - 2e-3 * abs(max(by_lot))
    assert [assess(Baseline(case), each.network).faults for each in found] == [()] * len(found)


@pytest.mark.parametrize("seed", range(4))
def test_simulating_a_design_gives_back_its_duties(seed):
    """With calibrated areas no exchanger has any to spare, so its hardware alone decides its duty."""
    kind = ("counter_current", "shell_and_tube")[seed % 2]
    case = with_settings(
        generate_plant(4, seed), QUICK | {"existing_area": "calibrated", "exchanger_type": kind}
    )
    design = solve_case(case).networks[0]
    simulated = simulate(case_after(case, design))
    assert design.figures.net_saving > 0
    assert {e.name: e.duty_kw for e in simulated.assessment.network.exchangers} == pytest.approx(
        {e.name: e.duty_kw for e in design.network.exchangers}, rel=2e-3, abs=10
    )


@pytest.mark.parametrize("seed", range(2))
def test_no_scenario_or_step_gains_area_without_paying(seed):
    """The plant's area costs 500 $/m2 however it is come by. Fouling must not pass for more of it."""
    plant = generate_plant(4, seed)
    steps = [
        {"fouling": {"H1": 1.0}, "limits.budget": 0},
        {"limits.budget": 60_000},
        {"fouling": {"C1": 2.0}},
    ]
    at_once, plan = solve_in_steps(with_settings(plant, QUICK | {"turnarounds": steps}), solve_case, None)
    today_m2 = {name: each.area_m2 for name, each in plant.hardware.items()}
    for solutions in ([at_once], [step.solution for step in plan]):
        bought_m2 = 0.0
        for design in (network for solution in solutions for network in solution.networks):
            bought_m2 += design.figures.capital / 500
            needs = design.rating.exchangers
            process = [e.name for e in design.network.exchangers if {*e.match} <= {*plant.streams}]
            gained_m2 = sum(max(needs[n].area_m2 - 1.002 * today_m2.get(n, 0), 0) for n in process)
            assert gained_m2 <= bought_m2
        assert gained_m2 > 0


TIGHT_AND_LOOSE = {
    "dt_min": (25, 10),
    "limits.budget": (80_000, 200_000),
    "limits.payback_years": (0.6, 1.5),
    "limits.new_exchangers": (1, 2),
    "limits.relocations": (1, None),
    "limits.new_splits": (0, 1),
    "limits.add_fraction": (0.05, 0.3),
    "limits.reduce_fraction": (0.3, 0.9),
    "limits.shell_area_m2": (60, 200),
}


@pytest.mark.parametrize(("seed", "key"), list(enumerate(TIGHT_AND_LOOSE)))
def test_a_looser_limit_allows_what_a_tighter_one_did_at_no_more_cost(seed, key):
    tight, loose = (
        with_settings(generate_plant(4, seed), QUICK | {key: value, "alternatives": 3})
        for value in TIGHT_AND_LOOSE[key]
    )
    found = solve_case(tight).networks
    assert found[0].network != tight.today
    for design in found:
        again = assess(Baseline(loose), design.network)
        assert again.faults == ()
        assert again.merit >= design.merit - 1e-6
