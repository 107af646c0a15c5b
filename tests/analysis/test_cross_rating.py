"""The array form must agree with `assess`, one scenario at a time, on every setting."""

import random

import pytest

from henmodel.analysis.cross_rating import CrossRating
from henmodel.case.case import Hardware
from henmodel.errors import InputError
from henmodel.inputs.load import with_settings
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from tests.plants import network, plant, stream

STREAMS = [
    stream("H1", 250, 60, 10),
    stream("H2", 180, 50, 15),
    stream("C1", 40, 200, 12),
    stream("C2", 70, 160, 14),
]
CHOICES = {
    "dt_min": [5, 30, 60],
    "objective": ["npv", "roi", "utility_saving", "total_annual_cost"],
    "existing_area": ["calibrated"],
    "economics.years": [2, 9],
    "economics.interest": [0.1],
    "economics.carbon_price": [40],
    "emissions.HU": [2],
    "prices.HU": [20, 300],
    "fouling.H1": [0.5],
    "capacities.HU": [2200],
    "costs.new_unit": [0, 7000],
    "costs.new_shell": [10, 4000],
    "costs.area_exponent": [0.7],
    "costs.area_addition": [50, 3000],
    "costs.added_area_per_m2": [10, 900],
    "costs.area_reduction": [700],
    "costs.reduced_area_per_m2": [6],
    "costs.relocation": [800],
    "costs.split": [900],
    "costs.removal": [300],
    "costs.repiping": [450],
    "costs.per_match.H2.C1.new_area_per_m2": [5, 500],
    "costs.per_exchanger.A.relocation_to.H2.C2": [12],
    "costs.per_stream.H1.split": [1],
    "limits.budget": [0, 1500, 4000],
    "limits.min_investment": [2000],
    "limits.payback_years": [0.1],
    "limits.new_exchangers": [0, 1],
    "limits.relocations": [0, 1],
    "limits.removals": [0],
    "limits.new_splits": [0],
    "limits.exchangers_per_match": [2],
    "limits.add_fraction": [0.3, None],
    "limits.reduce_fraction": [0.3],
    "limits.shell_area_m2": [2],
    "limits.shells": [2],
    "limits.per_match.H2.C2.new_exchangers": [0],
    "forbidden": [[["H2", "C1"]]],
    "required": [[["H1", "C2"]]],
    "pinned": [["A"]],
    "splittable": [["C1"]],
    "isothermal_mixing": [["H1"]],
    "keep_order": [{"H1": ["A", "B"]}],
    "zones": ["pinch", [20]],
}


def closed(process, joint):
    """Heaters and coolers take what the process exchangers leave."""
    exchangers, order = list(process), {}
    for each in STREAMS:
        own = [row for row in process if each.name in row[1:3]]
        match = (each.name, "CU") if each.kind == "hot" else ("HU", each.name)
        exchangers.append((f"U{each.name}", *match, each.duty_kw - sum(row[3] for row in own)))
        order[each.name] = f"{joint().join(row[0] for row in own)} U{each.name}"
    return network(exchangers, **order)


def random_network(rng):
    home = {"A": ("H1", "C1"), "B": ("H1", "C2")}
    process = []
    for name in rng.sample(["A", "B", "N1", "N2"], rng.randint(2, 4)):
        anywhere = (rng.choice(["H1", "H2"]), rng.choice(["C1", "C2"]))
        process.append(
            (name, *(home[name] if name in home and rng.random() < 0.7 else anywhere), rng.uniform(100, 500))
        )
    return closed(process, lambda: rng.choice("  |"))


def test_it_agrees_with_assess():
    rng = random.Random(0)
    today = closed([("A", "H1", "C1", 300), ("B", "H1", "C2", 300)], lambda: " ")
    base = plant(STREAMS, today, hardware={"A": Hardware(area_m2=2.5)})
    singles = [{key: value} for key, values in CHOICES.items() for value in values]
    mixed = [{key: rng.choice(CHOICES[key]) for key in rng.sample(sorted(CHOICES), 6)} for _ in range(30)]
    cases = [base, *(case for overrides in singles + mixed for case in valid(base, overrides))]
    cross, baselines = CrossRating(cases), [Baseline(case) for case in cases]
    verdicts = []
    for each in [today, *(random_network(rng) for _ in range(30))]:
        outcomes = cross.outcomes(each)
        for k, baseline in enumerate(baselines):
            exact = assess(baseline, each)
            verdicts.append(exact is not None and not exact.faults)
            assert outcomes.allowed[k] == verdicts[-1]
            if exact is not None:
                assert outcomes.capital[k] == pytest.approx(exact.figures.capital)
                assert outcomes.total_annual_cost[k] == pytest.approx(exact.figures.total_annual_cost)
                assert outcomes.merit[k] == pytest.approx(exact.merit, abs=1e-6)
    assert len(cases) > 75
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def valid(base, overrides):
    try:
        yield with_settings(base, overrides)
    except InputError:  # a random mix may contradict itself
        return
