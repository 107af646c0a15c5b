"""The array form must agree with `assess`, one scenario at a time, on every setting."""

import math
import random
from dataclasses import replace

import pytest

from henmodel.analysis.cross_rating import CrossRating
from henmodel.case.case import Hardware
from henmodel.case.network import Network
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
    "economics.annualise": ["annuity"],
    "limits.repiped": [0],
    "limits.per_match.H1.C1.min_duty_kw": [300],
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
MONEY_CHOICES = {
    key: CHOICES[key]
    for key in (
        "objective",
        "economics.interest",
        "prices.HU",
        "costs.new_shell",
        "limits.budget",
        "limits.payback_years",
    )
}
SHELLS = {
    "exchanger_type": "shell_and_tube",
    "film_exponent.C1": 0.8,
    "shell_dp_kpa.C1": 50,
    "inserts": {"h_factor": 1.4, "dp_factor": 3},
    "limits.add_fraction": 0.5,
    "limits.exchangers_per_match": 2,
}
SHELL_CHOICES = {
    "exchanger_type": ["counter_current"],
    "film_exponent.H1": [0.6],
    "inserts.h_factor": [2],
    "limits.min_ft": [0.99],
    "limits.inserts": [0, 1],
    "limits.pressure_drop_kpa.C1": [120, 220],
    "costs.inserts": [300],
    "costs.inserts_per_m2": [40],
    "costs.per_stream.C1.pump": [100, 5000],
    "costs.per_stream.C1.pump_per_kpa": [10],
    "costs.per_stream.C1.pumping_per_kpa_yr": [1, 50],
}
PERIODS = {
    "periods": {"summer": {"weight": 0.75}, "winter": {"weight": 0.25}},
    "limits.exchangers_per_match": 2,
}
PERIOD_CHOICES = {
    "periods": [{"summer": {"weight": 1}, "winter": {"weight": 0}}],
    "periods.winter.prices.HU": [250],
    "periods.winter.fouling.C1": [0.4],
    "periods.winter.flow": [0.8],
    "costs.bypass": [100, 900],
    "capacities.HU": [2400],
    "economics.annualise": ["annuity"],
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


def in_two_periods(rng, each):
    """In winter, one process exchanger does less."""
    process = [(e.name, *e.match, e.duty_kw) for e in each.exchangers if not e.name.startswith("U")]
    (*first, duty_kw), *others = process
    winter = closed([(*first, duty_kw * rng.choice([0.6, 1])), *others], lambda: " ")
    return Network.over({"summer": closed(process, lambda: " "), "winter": winter})


def with_inserts(rng, each):
    chosen = rng.random() < 0.5
    return replace(
        each, exchangers=tuple(replace(e, inserts=chosen and e.name == "A") for e in each.exchangers)
    )


@pytest.mark.parametrize(
    ("settings", "choices", "vary", "networks"),
    [
        ({}, CHOICES, lambda rng, each: each, 16),
        (SHELLS, SHELL_CHOICES | MONEY_CHOICES, with_inserts, 5),
        (PERIODS, PERIOD_CHOICES | MONEY_CHOICES, in_two_periods, 10),
    ],
    ids=["plain", "shells", "periods"],
)
def test_it_agrees_with_assess(settings, choices, vary, networks):
    rng = random.Random(0)
    today = closed([("A", "H1", "C1", 300), ("B", "H1", "C2", 300)], lambda: " ")
    base = with_settings(
        plant(STREAMS, today, hardware={"A": Hardware(area_m2=2.5, tube_side="cold")}), settings
    )
    singles = [{key: value} for key, values in choices.items() for value in values]
    mixed = [{key: rng.choice(choices[key]) for key in rng.sample(sorted(choices), 5)} for _ in range(25)]
    cases = [base, *(case for overrides in singles + mixed for case in valid(base, overrides))]
    cross, baselines = CrossRating(cases), [Baseline(case) for case in cases]
    verdicts = []
    for each in [base.today, *(vary(rng, random_network(rng)) for _ in range(networks))]:
        outcomes = cross.outcomes(each, 0)
        for k, baseline in enumerate(baselines):
            exact = assess(baseline, each)
            verdicts.append(exact is not None and not exact.faults)
            assert outcomes.allowed[k] == verdicts[-1]
            if exact is not None and (math.isfinite(outcomes.capital[k]) or not exact.faults):
                assert outcomes.capital[k] == pytest.approx(exact.figures.capital)
                assert outcomes.total_annual_cost[k] == pytest.approx(exact.figures.total_annual_cost)
                assert outcomes.merit[k] == pytest.approx(exact.merit, abs=1e-6)
    assert len(cases) > len(singles) + 15
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def valid(base, overrides):
    try:
        yield with_settings(base, overrides)
    except InputError:  # a random mix may contradict itself
        return
