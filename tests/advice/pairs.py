"""Pairs of streams of 10 kW/K that enter 160 K apart, at U = 0.5.

An exchanger of A m2 between them transfers 1600 A / (20 + A) kW, and each kW is worth 110 $/yr.
"""

from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from tests.plants import network, plant, stream


def streams(*numbers):
    return [s for k in numbers for s in (stream(f"H{k}", 200, 60, 10, 1), stream(f"C{k}", 40, 180, 10, 1))]


def recovering(*duties_kw, more=(), **order):
    """Pair k has the exchanger Ek, then the cooler Kk and the heater Fk."""
    rows = list(more)
    for k, kw in enumerate(duties_kw, 1):
        rows += [(f"E{k}", f"H{k}", f"C{k}", kw), (f"K{k}", f"H{k}", "CU", 1400 - kw)]
        rows += [(f"F{k}", "HU", f"C{k}", 1400 - kw)]
        order = {f"H{k}": f"E{k} K{k}", f"C{k}": f"E{k} F{k}"} | order
    return network(rows, **order)


def rated(all_streams, today, design, **settings):
    baseline = Baseline(plant(all_streams, today, **settings))
    assessment = assess(baseline, design)
    assert assessment.faults == ()
    return baseline, assessment
