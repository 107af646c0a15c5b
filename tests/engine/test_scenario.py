"""How the engine joins its parts, on the plant of `test_settings`, whose best net saving is 59,200 $/yr."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest

from benchmarks.plants import generate_plant
from henmodel.case.case import Period
from henmodel.engine.scenario import solve_case
from henmodel.engine.starts import utilities_only
from henmodel.engine.workers import Workers
from henmodel.errors import HenmodelError
from henmodel.inputs.load import with_settings
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.optimiser import Goal
from henmodel.refine.search import Walk, search
from tests.engine.test_settings import BASIC
from tests.plants import network, plant, stream

QUICK = {"solver.effort": "quick", "intervals": 12}


def basic(overrides=None):
    return with_settings(BASIC, QUICK | (overrides or {}))


def workers_alive(pid=None):
    children = psutil.Process(pid).children()
    return [child for child in children if "popen_loky" in " ".join(child.cmdline())]


@pytest.fixture
def failing_milp(monkeypatch):
    def fail(*_):
        raise HenmodelError("solver 'other' failed")

    monkeypatch.setattr("henmodel.milp.propose.propose", fail)


def test_a_failing_milp_loses_no_network(failing_milp):
    solution = solve_case(basic())
    assert solution.networks[0].figures.net_saving == pytest.approx(59_200)
    assert "solver 'other' failed" in solution.message


def test_a_failing_milp_is_not_passed_off_as_nothing_to_gain(failing_milp):
    with pytest.raises(HenmodelError, match="failed"):
        solve_case(basic({"solver.local_search": False}))


def test_a_start_that_breaks_the_budget_stands_in_for_the_milp(failing_milp):
    """5 m2 carry 500 kW. The other start is of another plant."""
    rows = [("N", "H", "C", 900), ("K", "H", "CU", 100), ("F", "HU", "C", 100)]
    starts = [network(rows, H="N K", C="N F"), generate_plant(2, 0).today]
    solution = solve_case(basic({"limits.budget": 1000 + 13_200 * 5}), starts=starts)
    assert solution.networks[0].figures.utility_saving == pytest.approx(110 * 500, rel=1e-4)
    assert solution.message == ""


def test_a_new_design_with_periods_starts_from_utilities_that_serve_them_all():
    case = plant([stream("H", 200, 100, 10), stream("C", 50, 150, 10)], objective="total_annual_cost")
    half = {"H": stream("H", 200, 100, 5)}
    periods = Period("full", 0.5, case.streams, case.utilities), Period("half", 0.5, half, case.utilities)
    first = assess(baseline := Baseline(replace(case, periods=periods)), utilities_only(baseline))
    assert first.faults == ()
    assert first.figures.utility_cost == pytest.approx(0.5 * 110 * 1000 + 0.5 * 10 * 500)


def test_walks_that_agree_end_the_search():
    lines = []
    solve_case(basic({"solver.effort": "default"}), lines.append)
    assert any("round 1" in line for line in lines)
    assert not any("round 2" in line for line in lines)


@pytest.mark.parametrize(("ceiling", "words"), [(False, "not proved"), (True, "relaxation proves")])
def test_only_the_relaxation_proves_infeasibility(ceiling, words):
    solution = solve_case(basic({"required": [["H", "C"]], "limits.budget": 500, "solver.ceiling": ceiling}))
    assert (solution.status, solution.ceiling.proves_infeasible) == ("infeasible", ceiling)
    assert words in solution.message


def test_a_ceiling_comes_with_the_network_when_asked_for():
    solution = solve_case(basic({"solver.ceiling": True}))
    assert 59_200 <= solution.ceiling.value < 1.1 * 59_200


def test_two_threads_give_the_network_of_one_and_leave_no_worker():
    case, busy = with_settings(generate_plant(4, 1), QUICK), []
    two = solve_case(with_settings(case, {"solver.threads": 2}), lambda _: busy.extend(workers_alive()))
    assert two.networks[0].network == solve_case(case).networks[0].network != case.today
    assert busy
    assert not workers_alive()


def test_the_walks_of_a_killed_worker_are_taken_by_the_solve_itself():
    baseline, goal = Baseline(BASIC), Goal(objective_weights(BASIC))
    walks = [Walk((BASIC.today,), seed, 100, 0.1, 1) for seed in range(2)]
    with Workers(2) as workers:
        while not (alive := workers_alive()):
            pass
        os.kill(alive[0].pid, signal.SIGKILL)
        assert list(workers.search(baseline, goal, walks)) == [search(baseline, goal, walk) for walk in walks]


def test_a_worker_does_not_outlive_a_killed_solve():
    script = "from henmodel.engine.workers import Workers\nwith Workers(2):\n print(flush=True)\n input()"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as solve:
        solve.stdout.readline()
        [worker] = workers_alive(solve.pid)
        solve.kill()
        solve.wait()
        # The worker shares the pipe, which therefore closes only when it has ended.
        solve.communicate(timeout=120)
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE
