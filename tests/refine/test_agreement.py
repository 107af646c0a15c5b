"""Real shells, pumps and periods: the rating accepts each design of a random walk, at the kernel's cost."""

from dataclasses import replace
from random import Random

import pytest

from henmodel.inputs.load import load_case
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.candidate import from_network, to_network
from henmodel.refine.kernel.arrays import AVOIDABLE, INLET
from henmodel.refine.moves import Moves
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import Refiner
from tests.plants import CASES

DESIGNS, MOST_MOVES = 20, 2000
FILMS = {"film_exponent": {"J1": 0.8, "J2": 0.8, "I1": 0.55}}
SHELLS = FILMS | {
    "exchanger_type": "shell_and_tube",
    "shell_dp_kpa": {"J1": 40, "J2": 40, "I1": 20},
    "inserts": {"h_factor": 1.4, "dp_factor": 3},
    "costs.inserts": 500,
    "costs.inserts_per_m2": 10,
    "limits.shell_area_m2": 800,
}
PUMPS = {
    "limits.pressure_drop_kpa": {"J1": 150, "J2": 200},
    "costs.per_stream": {"J1": {"pump": 30_000, "pump_per_kpa": 100}, "I1": {"pumping_per_kpa_yr": 50}},
}
MOVABLE = {"limits.relocations": None, "limits.removals": None, "costs.repiping": 3000, "costs.removal": 2000}
LEAST = {
    "required": [["I1", "J1"]],
    "limits.per_match": {"I1": {"J1": {"min_duty_kw": 1500}}},
    "limits.min_investment": 1.5e6,
}
STREAMS_OFF = {
    "a": {"weight": 0.7},
    "b": {"weight": 0.3, "flow": {"I2": 0}},
    "c": {"weight": 0, "flow": {"J2": 0, "I1": 0.7}},
}


def periods(count):
    """Ever lower flows, and every second one fouled."""
    each = [
        {"weight": 1 / count, "flow": 1 - 0.3 * k / count, "fouling": {"J1": 0.3 * (k % 2)}}
        for k in range(count)
    ]
    return {"periods": {f"p{k}": period for k, period in enumerate(each)}, "costs.bypass": 5000}


def five_stream(settings):
    case = load_case(CASES / "five_stream", settings)
    hardware = {name: replace(each, tube_side="cold") for name, each in case.hardware.items()}
    streams = {name: replace(s, dt_contribution_k=3 + k) for k, (name, s) in enumerate(case.streams.items())}
    return replace(case, hardware=hardware, streams=streams if "required" in settings else case.streams)


PLANTS = {
    "crude_unit_shells": lambda: load_case(CASES / "crude_unit_shells"),
    "two_products": lambda: load_case(CASES / "two_products"),
    "refinery_as_it_runs": lambda: load_case(CASES / "refinery_as_it_runs"),
    "pumps": lambda: five_stream(SHELLS | PUMPS | MOVABLE | {"costs.area_exponent": 0.8}),
    "pumps_in_2_periods": lambda: five_stream(SHELLS | PUMPS | MOVABLE | periods(2)),
    "least_duty_and_investment": lambda: five_stream(SHELLS | LEAST | periods(2)),
    "streams_off": lambda: five_stream(SHELLS | {"periods": STREAMS_OFF, "costs.bypass": 5000}),
    "budget_in_4_periods": lambda: five_stream(
        FILMS | periods(4) | {"limits.budget": 8e5, "limits.overshoot_k": 10}
    ),
    "12_periods": lambda: five_stream(periods(12)),
}


@pytest.mark.parametrize("name", PLANTS)
def test_the_rating_agrees_with_the_kernel(name):
    case = PLANTS[name]()
    baseline, weights, rng = Baseline(case), objective_weights(case), Random(1)
    refiner = Refiner(baseline, Goal(weights), rng)
    design, checked = refiner.adopt(case.today), 0
    moves = list(Moves(refiner.structure, donors=[design]).weighted)
    for _ in range(MOST_MOVES):
        edit, cutoff = refiner.edit(design), 1.015 * design.cost
        neighbour = refiner.settle(design, edit, cutoff) if rng.choice(moves)(edit) else None
        if neighbour is None or neighbour.cost > cutoff:
            continue
        design = neighbour
        if design.within_limits:
            polished = refiner.polish(design)
            rated = assess(baseline, to_network(refiner.catalogue, polished))
            assert rated.faults == ()
            # The rating may spend its 0.1% tolerance on area, which saves an action's fixed cost.
            assert polished.cost * (1 - 2e-3) < rated.cost(weights) < polished.cost * (1 + 2e-5)
            # What the next structure is expected to pay: too much would hide every neighbour.
            assert sum(state[AVOIDABLE] for state in design.states.values()) <= rated.figures.capital + 1
            checked += 1
        if checked >= DESIGNS / max(1, len(case.operating) / 3):
            return
    pytest.fail(f"the walk met only {checked} designs")


def test_a_heater_is_sized_on_its_utility_whatever_state_it_inherits():
    case = load_case(CASES / "five_stream")
    refiner = Refiner(Baseline(case), Goal(objective_weights(case)), Random(0))
    today = from_network(refiner.catalogue, case.today)
    [heater] = [unit for unit in today.states if refiner.catalogue.units[unit].match[0] == "HU"]
    inherited = [*today.states[heater]]
    inherited[INLET : INLET + 2] = 50.0, 80.0
    moved = today._replace(states=today.states | {heater: inherited})
    assert refiner.again(moved).cost == pytest.approx(refiner.again(today).cost)
