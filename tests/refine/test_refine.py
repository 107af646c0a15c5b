"""The compiled refinement against SciPy and against the exact rating, which share none of its code."""

import math
from random import Random

import pytest
from scipy.optimize import minimize

from benchmarks.plants import generate_plant
from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.case.streams import Segment, Stream
from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import load_case, with_settings
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.network.rating import rate
from henmodel.network.succession import case_after
from henmodel.refine.candidate import fresh_state, from_network, to_network
from henmodel.refine.moves import Moves
from henmodel.refine.optimiser import Goal
from henmodel.refine.piping import chain
from henmodel.refine.refiner import Refiner, refine
from tests.plants import CASES, plant, stream

KINKED = plant(
    [
        Stream(
            "H", "hot", (Segment(240, 150, 700, 1), Segment(150, 150, 300, 4), Segment(150, 60, 900, 0.6))
        ),
        stream("G", 190, 70, 9, 1.2),
        Stream("C", "cold", (Segment(40, 120, 1500, 0.8), Segment(120, 230, 2600, 1.5))),
    ],
    objective="total_annual_cost",
    costs={"new_area_per_m2": 24_000, "area_exponent": 0.8},
)


def bridged(a_kw, b_kw, a_flow, bridge):
    """A and B are parallel on C, and a pipe from A's outlet feeds B, so it is not series-parallel."""
    duties = [("A", "G", "C", a_kw), ("B", "H", "C", b_kw), ("F", "HU", "C", 4100 - a_kw - b_kw)]
    duties += [("K", "G", "CU", 1080 - a_kw), ("L", "H", "CU", 1900 - b_kw)]
    links = [("supply", "A", a_flow), ("supply", "B", 1 - a_flow), ("A", "B", bridge), ("F", "target", 1)]
    links += [("A", "F", a_flow - bridge), ("B", "F", 1 - a_flow + bridge)]
    pipes = [Pipe("C", *link) for link in links]
    for name, first, second in (("G", "A", "K"), ("H", "B", "L")):
        pipes += [Pipe(name, *link, 1) for link in (("supply", first), (first, second), (second, "target"))]
    return Network(tuple(Exchanger(*row) for row in duties), tuple(pipes))


def test_the_optimum_of_a_structure_agrees_with_scipy():
    def cost(x):
        net = bridged(1000 * x[0], 1000 * x[1], x[2], x[3])
        rated = rate(KINKED, net).exchangers
        capital = sum(1000 + 24_000 * e.area_m2**0.8 for e in rated.values())
        return (
            min(100 * net.exchangers[2].duty_kw + 10 * (2980 - 1000 * (x[0] + x[1])) + capital / 5, 1e7) / 1e5
        )

    bounds = [(0.1, 1.0), (0.1, 1.7), (0.3, 0.7), (0.02, 0.25)]
    reference = minimize(
        cost, [0.5, 1.0, 0.45, 0.1], bounds=bounds, method="Nelder-Mead", options={"maxiter": 3000}
    )
    assert all(low + 0.01 < x < high - 0.01 for x, (low, high) in zip(reference.x[:3], bounds, strict=False))
    baseline = Baseline(KINKED)
    [found] = refine(baseline, Goal(objective_weights(KINKED)), [bridged(300, 500, 0.5, 0.2)])
    result = assess(baseline, found)
    assert (result.faults, found.branches()) == ((), {"C": 2})
    assert result.figures.total_annual_cost == pytest.approx(1e5 * reference.fun, rel=1e-4)


def test_crossed_temperatures_are_put_right():
    crossed = bridged(1075, 1890, 0.2, 0.1)
    assert any("cross" in fault for fault in rate(KINKED, crossed).faults)
    [found] = refine(Baseline(KINKED), Goal(objective_weights(KINKED)), [crossed])
    assert assess(Baseline(KINKED), found).faults == ()


def test_pipework_survives_the_round_trip():
    catalogue = Refiner(Baseline(KINKED), Goal(objective_weights(KINKED)), Random(0)).catalogue
    before = bridged(300, 500, 0.5, 0.2)
    after = to_network(catalogue, from_network(catalogue, before))
    areas = [sorted(e.area_m2 for e in rate(KINKED, net).exchangers.values()) for net in (before, after)]
    assert areas[1] == pytest.approx(areas[0])


FREE = {"limits.relocations": None, "limits.removals": None, "costs.repiping": 3000, "costs.removal": 2000}


@pytest.mark.parametrize(
    "case",
    [
        load_case(CASES / "crude_unit", FREE | {"limits.new_exchangers": 3, "limits.new_splits": 2}),
        load_case(CASES / "five_stream", FREE | {"limits.budget": 5e5, "isothermal_mixing": ["J1", "J2"]}),
        with_settings(generate_plant(24, 2), FREE | {"limits.exchangers_per_match": 2}),
    ],
    ids=["crude_unit", "five_stream", "in_windows"],
)
def test_every_design_on_a_random_walk_costs_what_the_exact_rating_says(case):
    baseline, weights, rng = Baseline(case), objective_weights(case), Random(0)
    refiner = Refiner(baseline, Goal(weights), rng)
    design, checked = refiner.adopt(case.today), 0
    moves = list(Moves(refiner.structure, donors=[design]).weighted)
    for _ in range(1500):
        edit = refiner.edit(design)
        if not rng.choice(moves)(edit) or (rng.random() < 0.3 and not refiner.reassign(design, edit)):
            continue
        neighbour = refiner.settle(design, edit, 1.02 * design.cost)
        if neighbour is not None and neighbour.within_limits:
            design, checked = neighbour, checked + 1
            result = assess(baseline, to_network(refiner.catalogue, design))
            assert [fault for fault in result.faults if not fault.startswith("limits.budget")] == []
            assert weights.cost(result.figures.capital, result.loads_kw) == pytest.approx(
                design.cost, rel=5e-3
            )
    assert checked > 50


def test_a_stream_whose_exchanger_is_put_back_with_another_duty_is_balanced_again():
    """Its pipework is as it was, and the move's other change lies elsewhere in the plant."""
    case = with_settings(generate_plant(40, 1), FREE)
    baseline = Baseline(case)
    refiner = Refiner(baseline, Goal(objective_weights(case)), Random(0))
    design = refiner.adopt(case.today)
    for piping in design.pipings[1:8]:
        edit, unit = refiner.edit(design), piping.units[-1]
        edit.pipings[piping.stream] = chain(piping.stream, piping.units)
        edit.states[unit] = fresh_state(1.0)
        edit.refit({design.pipings[0].units[-1]: None})
        settled = refiner.settle(design, edit, math.inf)
        assert rate(case, to_network(refiner.catalogue, settled)).faults == ()


@pytest.mark.parametrize("name", ["four_stream_new", "five_stream"])
def test_a_built_result_is_unchanged_at_zero_budget(name):
    case = load_case(CASES / name, {"solver.effort": "quick", "intervals": 16})
    [built] = solve_case(case).networks
    again = solve_case(with_settings(case_after(case, built), {"limits.budget": 0}))
    assert again.status == "unchanged"
    assert again.networks[0].figures.utility_cost == pytest.approx(built.figures.utility_cost)
