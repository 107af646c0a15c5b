"""Seeded random networks whose streams are arbitrary acyclic graphs. Their temperatures mean nothing."""

import random
from collections import Counter
from itertools import pairwise

import pandas as pd

from tests.plants import plant, stream

AREA_ACTIONS = ("keep", "new", "reduce", "add_area", "add_shells")


def _pipes(chance, name, exchangers, paths):
    """The sum of several paths through one ordering of the nodes, which together reach every exchanger."""
    nodes = [*exchangers, *(f"#{k}" for k in range(paths - 1))]
    chance.shuffle(nodes)
    owner = {node: chance.randrange(paths) for node in nodes}
    flows = Counter()
    for path in range(paths):
        visited = [node for node in nodes if owner[node] == path or chance.random() < 0.4]
        for pair in pairwise(["supply", *visited, "target"]):
            flows[pair] += 1 / paths
    return [(name, *pair, fraction) for pair, fraction in flows.items()]


def tangle(seed, hot_count=3, cold_count=2, exchanger_count=9, most_paths=3):
    """A case, an exchanger table and a pipe table."""
    chance = random.Random(seed)
    hot, cold = [f"H{k}" for k in range(hot_count)], [f"C{k}" for k in range(cold_count)]
    case = plant([*(stream(name, 250, 60, 1) for name in hot), *(stream(name, 30, 210, 1) for name in cold)])
    matches = [(chance.choice(hot), chance.choice(cold)) for _ in range(exchanger_count)]
    matches += [(name, "CU") for name in hot] + [("HU", name) for name in cold]
    exchangers = pd.DataFrame(
        {
            "exchanger": f"E{number}",
            "hot": match[0],
            "cold": match[1],
            **{key: chance.uniform(20, 20_000) for key in ("duty_kw", "area_m2", "area_after_m2")},
            **{key: chance.uniform(30, 250) for key in ("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c")},
            "approach_k": 10.0,
            "area_before_m2": 10.0,
            "area_action": chance.choice(AREA_ACTIONS),
            **{key: chance.random() < 0.15 for key in ("relocated", "repiped", "inserts", "bypass")},
            **{key: chance.choice((0, 0, 1, 2)) for key in ("new_shells", "hot_dp_kpa", "cold_dp_kpa")},
            "shells": chance.choice((1, 1, 3)),
            "ft": 1.0,
            "throttled": False,
        }
        for number, match in enumerate(matches, 1)
    )
    pipes = []
    for name in hot + cold:
        own = exchangers.loc[(exchangers["hot"] == name) | (exchangers["cold"] == name), "exchanger"]
        pipes += _pipes(chance, name, own, chance.randint(1, most_paths))
    return case, exchangers, pd.DataFrame(pipes, columns=["stream", "source", "target", "fraction"])
