"""A two-stream plant whose networks can be rated by hand.

H cools from 200 to 100 C and C warms from 50 to 150 C, both at 10 kW/K, with U = 1 kW/m2K. An exchanger that
recovers Q kW has 150 - Q / 10 K at both ends, so it needs Q / (150 - Q / 10) m2, and saves 110 $/yr per kW.
Today there is only a heater and a cooler. A new exchanger costs 1,000 $ + 100 $/m2; all else is free.
"""

from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import MilpFigures, Solution
from tests.plants import network, plant, stream

STREAMS = [stream("H", 200, 100, 10), stream("C", 50, 150, 10)]
TODAY = network([("heater", "HU", "C", 1000), ("cooler", "H", "CU", 1000)], H="cooler", C="heater")


def two_streams(**settings):
    return plant(STREAMS, TODAY, **settings)


def recovering(duty_kw, name="N1"):
    if duty_kw == 1000:
        return network([(name, "H", "C", 1000)], H=name, C=name)
    rest = [("heater", "HU", "C", 1000 - duty_kw), ("cooler", "H", "CU", 1000 - duty_kw)]
    return network([(name, "H", "C", duty_kw), *rest], H=f"{name} cooler", C=f"{name} heater")


def solution(case, *networks):
    assessed = tuple(assess(Baseline(case), each) for each in networks)
    assert not any(each.faults for each in assessed)
    status = "unchanged" if networks[0] == case.today else "solved"
    return Solution(status, assessed, MilpFigures(50_000, 51_000, 0.02, 12, 0.5), seconds=1.5)
