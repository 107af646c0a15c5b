"""No network of a random plant lies above its ceiling. The proof is never told of the network."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from henmodel.case.case import Hardware
from henmodel.case.network import SUPPLY, TARGET, Pipe
from henmodel.ceiling.branching import Within, restricted
from henmodel.ceiling.grid import even_grid
from henmodel.ceiling.matches import allowed_matches
from henmodel.ceiling.money import Objective
from henmodel.ceiling.prove import prove_ceiling
from henmodel.ceiling.relaxation import relax
from henmodel.ceiling.simplex import Budget
from henmodel.ceiling.tree import Tree
from henmodel.engine.pool import Pool
from henmodel.engine.reoptimise import current_goal, keep
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.refine.search import Walk, search
from tests.ceiling.random_plants import allowed_networks, random_plant
from tests.plants import network, plant, stream


def along(transfer, job):
    """The points that share a cell with some part of the job."""
    steps, near = np.linspace(0, 1, 300), True
    for axis, places, span in zip(
        transfer.axes, transfer.points.places, (job.hot_span, job.cold_span[::-1]), strict=True
    ):
        positions, at = (
            np.interp(steps, (0, 1), span),
            np.interp(places, np.arange(len(axis)), axis.positions),
        )
        step = abs(positions[1] - positions[0]) + 1e-9
        first = np.searchsorted(axis.positions, positions - step).clip(1) - 1
        last = np.searchsorted(axis.positions, positions + step).clip(max=len(axis) - 1)
        near &= (axis.positions[first, None] <= at) & (at <= axis.positions[last, None])
    return near.any(axis=0)


def own_heat(slot, found):
    for transfer in slot.transfers:
        running = [
            e for e in found.network.in_period(transfer.period).exchangers if e.match == slot.allowed.match
        ]
        share, used = (
            sum(e.duty_kw for e in running) / transfer.most_kw,
            np.zeros(len(transfer.columns), bool),
        )
        for unit in running:
            used |= along(transfer, found.rating.jobs(unit.name)[transfer.period])
        yield Within(transfer.columns[~used], upper=0)
        yield Within(transfer.duty, max(share - 1e-9, 0), share + 1e-9)


def own_hardware(slot, found):
    """An exchanger's piece can do its job, and begins at no more than its true cost."""
    units = [e for e in found.network.exchangers if e.match == slot.allowed.match]
    yield Within(slot.count, min(len(units), 1), len(units))
    for each in slot.placed:
        offer, fitting = each.offer, np.zeros(len(each.columns), bool)
        for unit in units:
            name = None if unit.name in found.changes.new else unit.name
            if (name, unit.inserts) == (offer.name, any(act.kind == "inserts" for act in offer.acts)):
                is_cheap = offer.capital.min(axis=1) <= found.work[unit.name].capital + 1e-6
                fitting |= is_cheap & (
                    offer.most_m2[:, 1] >= found.rating.exchangers[unit.name].area_m2 - 1e-9
                )
        yield Within(each.columns[~fitting].ravel(), upper=0)


def held_to(relaxation, found):
    held = [
        each for slot in relaxation.slots for own in (own_heat, own_hardware) for each in own(slot, found)
    ]
    held += [
        Within(column, upper=found.changes.new_splits[s]) for s, column in relaxation.new_branches.items()
    ]
    program = replace(relaxation.program, columns=restricted(relaxation.program.columns, held))
    return replace(relaxation, program=program)


def own_bounds(baseline, networks, intervals):
    matches, objective = list(allowed_matches(baseline)), Objective.of(baseline)
    relaxation = relax(baseline, objective, even_grid(baseline.case, matches, intervals), matches)
    for found in networks:
        tree = Tree(held_to(relaxation, found), objective, Budget(1e6, math.inf), -math.inf)
        tree.grow()
        yield found, tree.bound


def bounds_of_random_networks(seed):
    case = random_plant(seed)
    return own_bounds(Baseline(case), islice(allowed_networks(case, seed, 25), 4), (3, 6, 12)[seed % 3])


def searched(baseline, seed):
    pool = Pool(baseline)
    pool.add(found.network for found in islice(allowed_networks(baseline.case, seed, 100), 5))
    starts = tuple(found.network for found in pool.best(5))
    keep(pool, search(baseline, current_goal(pool), Walk(starts, seed, work=4000, temperature=0.1, keep=2)))
    return pool.best(1)[0]


def test_any_allowed_network_is_within_the_bound_for_its_own_duties():
    """That bound is far nearer to a poor network than the plant's ceiling is, so a small error shows."""
    tested = [(seed, *pair) for seed in range(30) for pair in bounds_of_random_networks(seed)]
    assert [seed for seed, found, bound in tested if found.merit > bound] == []
    networks = [found for _, found, _ in tested]
    works = [work for found in networks for work in found.work.values()]
    features = {
        "splits": sum(bool(found.changes.new_splits) for found in networks),
        "relocation": sum(bool(found.changes.relocated) for found in networks),
        "periods": sum(bool(found.network.periods) for found in networks),
        "shells": sum(work.ft < 1 and work.new_shells > 1 for work in works),
        "inserts": sum(work.inserts for work in works),
    }
    assert min(features.values()) >= 5, features


def test_an_exchanger_may_keep_its_area_for_a_smaller_job_at_a_lower_flow():
    """E needs 5.7 m2 today. Its new job needs 3.3 m2 at the table's h, but 8.3 m2 on a quarter of C."""
    rows = [("E", "H", "C", 600), ("K", "H", "CU", 800), ("F", "HU", "C", 1200)]
    case = plant(
        [stream("H", 200, 60, 10), stream("C", 40, 190, 12)],
        network(rows, H="E K", C="E F"),
        hardware={"E": Hardware(10), "K": Hardware(100), "F": Hardware(100)},
        film_exponent={"C": 1},
        costs={"area_reduction": 50_000},
    )
    parted = network([("E", "H", "C", 300), ("K", "H", "CU", 1100), ("F", "HU", "C", 1500)], H="E K")
    ends = [(SUPPLY, "E", 0.25), ("E", "F", 0.25), (SUPPLY, "F", 0.75), ("F", TARGET, 1)]
    parted = replace(parted, pipes=(*parted.pipes, *(Pipe("C", *each) for each in ends)))
    [(found, bound)] = own_bounds(Baseline(case), [assess(Baseline(case), parted)], 10)
    assert found.merit == pytest.approx(-110 * 300)
    assert found.merit <= bound


def test_a_shell_with_a_poor_f_may_keep_more_area_than_counter_current_flow_needs():
    rows = [("E", "H", "C", 870), ("K", "H", "CU", 530), ("F", "HU", "C", 930)]
    streams, today = [stream("H", 200, 60, 10), stream("C", 40, 190, 12)], network(rows, H="E K", C="E F")
    baseline = Baseline(
        plant(streams, today, exchanger_type="shell_and_tube", costs={"area_reduction": 50_000})
    )
    [(found, bound)] = own_bounds(baseline, [assess(baseline, today)], 30)
    assert found.work["E"].ft < 0.85
    assert bound >= 0


@pytest.mark.parametrize("seed", range(6))
def test_the_best_network_of_a_long_search_is_within_the_ceiling(seed):
    case = random_plant(seed)
    baseline = Baseline(case)
    best = searched(baseline, seed)
    ceiling = prove_ceiling(baseline, work=5e6).figures.value
    assert best.merit <= (-ceiling if Objective.of(baseline).is_cost else ceiling)
