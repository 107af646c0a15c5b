from dataclasses import replace

import pytest

from henmodel.milp.diagnosis import likely_causes
from henmodel.network.baseline import Baseline
from tests.milp.toys import PAIR, idle
from tests.plants import STEAM, WATER, plant, stream

MUST_BUILD = {"required": [("H", "C")], "intervals": 8}


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (plant([stream("C", 50, 295, 1)]), ["C: no stream or utility can heat it to 295 C"]),
        (plant([stream("H", 90, 15, 1)]), ["H: no stream or utility can cool it to 15 C"]),
        (plant(PAIR, forbidden=[("H", "C"), ("HU", "C")]), ["C: only H, HU can heat it"]),
        (plant([stream("H", 55, 40, 1), PAIR[1]], required=[("H", "C")]), ["required: H is nowhere"]),
        (
            plant(PAIR[1:], utilities=(replace(STEAM, capacity_kw=400), WATER)),
            ["the hot utilities fall 600 kW short of the energy target: raise the capacity of HU"],
        ),
        (plant(PAIR, limits={"budget": 500}, intervals=8), ["limits.budget"]),
        (
            idle(limits={"relocations": 0, "new_exchangers": 0}, **MUST_BUILD),
            ["limits.new_exchangers", "limits.relocations", "required"],
        ),
        (
            plant(PAIR, limits={"budget": 500, "new_exchangers": 0}, intervals=8),
            ["limits.budget and limits.new_exchangers: the MILP finds a network once these are lifted"],
        ),
        (idle(**MUST_BUILD), []),
    ],
)
def test_the_cause_is_named(case, expected):
    causes = likely_causes(Baseline(case))
    assert len(causes) == len(expected) and all(map(str.startswith, causes, expected)), causes
