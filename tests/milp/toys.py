"""Tiny plants whose answers are known by hand. U is 1 kW/m2 K; steam costs 100 and water 10 $/kW-year."""

from henmodel.milp.propose import Request, propose
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.network.rating import rate
from tests.plants import network, plant, stream

PAIR = [stream("H", 200, 100, 10), stream("C", 50, 150, 10)]
ON_UTILITIES = network([("K", "H", "CU", 1000), ("S", "HU", "C", 1000)], H="K", C="S")
# Only if H splits in halves can it heat both, 10 K apart all along.
FORK = [stream("H", 200, 100, 10), stream("A", 90, 190, 5), stream("B", 90, 190, 5)]
EXACT = {"gap": 0}


def idle(**settings):
    """Recovering Q kW saves 110 Q $/yr and needs Q / (150 - Q / 10) m2: 20 m2 for all 1,000 kW."""
    return plant(PAIR, ON_UTILITIES, **{"solver": EXACT, **settings})


def half_done(**settings):
    """E recovers 500 kW with 5 m2."""
    today = network([("E", "H", "C", 500), ("K", "H", "CU", 500), ("S", "HU", "C", 500)], H="E K", C="E S")
    limits = {"new_exchangers": 0, "relocations": 0, **settings.pop("limits", {})}
    return plant(PAIR, today, limits=limits, solver=EXACT, **settings)


def wrong_way_round(**settings):
    """With E2 upstream of E1, C would need no steam. In today's order the two recover 1,000 kW at most."""
    streams = [stream("H1", 300, 200, 10), stream("H2", 130, 30, 10), stream("C", 20, 220, 10)]
    rows = [("E1", "H1", "C", 200), ("E2", "H2", "C", 500), ("S", "HU", "C", 1300)]
    rows += [("K1", "H1", "CU", 800), ("K2", "H2", "CU", 500)]
    today = network(rows, H1="E1 K1", H2="E2 K2", C="E1 E2 S")
    limits = {"new_exchangers": 0, "relocations": 0, "removals": 0}
    return plant(streams, today, limits=limits, **settings)


def ask(case, intervals=16, **request):
    return propose(Baseline(case), Request(objective_weights(case), intervals, **request))


def best(case, intervals=16, **request):
    return ask(case, intervals, **request).networks[0]


def duty_kw(found, *sides):
    """The duty of the exchangers that serve all of `sides`."""
    return sum(e.duty_kw for e in found.exchangers if set(sides) <= set(e.match))


def names(found):
    return {e.name for e in found.exchangers}


def is_balanced(case, found):
    """Approaches and branch flows are the refinement's to mend; pipes and heat balances are not."""
    return all("cross" in fault or "passes its target" in fault for fault in rate(case, found).faults)
