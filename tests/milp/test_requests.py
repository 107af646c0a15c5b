from dataclasses import replace

import pytest
from pytest import approx

from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.inputs.load import load_case
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.build import build_model
from henmodel.milp.propose import Request, propose, screen
from henmodel.milp.solvers.calls import SolverCalls
from henmodel.milp.stages.sequence import StageSequence
from henmodel.network.assessment import assess, structure
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from tests.milp.toys import FORK, PAIR, ask, best, duty_kw, idle, is_balanced
from tests.plants import CASES, network, plant, stream


def request_for(case, intervals=16, **request):
    return Request(objective_weights(case), intervals, **request)


def start_on_the_grid(case, start, intervals, **request):
    baseline, request = Baseline(case), request_for(case, intervals, start=start, **request)
    search = StageSequence(ModelLayout.of(baseline, request), SolverCalls(baseline, request))
    search.take_start()
    return search.found[0]


@pytest.mark.parametrize("name", ["five_stream", "crude_unit"])
@pytest.mark.parametrize("intervals", [1, 50, 132])
def test_today_is_accepted_as_a_start_at_no_capital(name, intervals):
    case = load_case(CASES / name, {"limits.budget": 0})
    found = start_on_the_grid(case, case.today, intervals)
    assert found.costs.capital == approx(0, abs=1e-3) and structure(found.network) == structure(case.today)


@pytest.mark.parametrize("name", ["five_stream", "crude_unit"])
def test_doing_nothing_solves_the_plain_model_too(name):
    case = load_case(CASES / name, {"limits.budget": 0, "limits.new_splits": 0})
    found = best(case, 30)
    assert {(e.name, e.match) for e in found.exchangers} == {(e.name, e.match) for e in case.today.exchangers}


def test_a_start_with_unequal_branches_and_a_power_law_is_accepted_at_its_exact_cost():
    streams = [stream("H1", 190, 30, 5), stream("H2", 90, 30, 5), stream("C", 20, 200, 10)]
    case = plant(streams, costs={"split": 700, "area_exponent": 0.6})
    units = Exchanger("X", "H1", "C", 800), Exchanger("Y", "H2", "C", 300), Exchanger("Z", "HU", "C", 700)
    links = [("H1", "supply X target", 1), ("H2", "supply Y target", 1)]
    links += [("C", "supply X Z", 0.5), ("C", "supply Y Z", 0.5), ("C", "Z target", 1)]
    pipes = [
        Pipe(s, *path.split()[k : k + 2], flow) for s, path, flow in links for k in range(path.count(" "))
    ]
    start = Network(units, tuple(pipes))
    exact = assess(Baseline(case), start)
    assert exact.faults == ()
    assert start_on_the_grid(case, start, 20).costs.capital == approx(exact.figures.capital, rel=0.005)


def test_the_grid_has_the_intervals_asked_for_and_the_starts_breaks():
    start = network([("E", "H", "C", 370), ("K", "H", "CU", 630), ("S", "HU", "C", 630)], H="E K", C="E S")
    case = idle()
    grid = ModelLayout.of(Baseline(case), request_for(case, 9, start=start)).grids[""]
    assert len(grid["H"]) + len(grid["C"]) == 9
    assert all(370 in [interval.end for interval in intervals] for intervals in grid.values())
    assert ask(case, 1, start=start).figures.intervals == 4


def test_without_laying_pipes_new_matches_are_still_proposed():
    case = load_case(CASES / "five_stream")
    proposal = ask(case, 48, start=case.today, node_limit=1, lay_pipes=False)
    today = {e.match for e in case.today.exchangers}
    # The paper's best retrofit adds an exchanger between I1 and J2, and saves 231,002 $/yr.
    assert any(("I1", "J2") in {e.match for e in found.exchangers} - today for found in proposal.networks)
    assert 231_002 < proposal.figures.objective <= proposal.figures.bound


def pairs(count, **settings):
    """Copies of the pair, each with an exchanger that recovers half, and bought with 1,500 $."""
    streams, rows, order, before = [], [], {}, []
    for k in range(count):
        streams += [replace(PAIR[0], name=f"H{k}"), replace(PAIR[1], name=f"C{k}")]
        before += [(f"K{k}", f"H{k}", "CU", 1000), (f"S{k}", "HU", f"C{k}", 1000)]
        rows += [
            (f"N{k}", f"H{k}", f"C{k}", 500),
            (f"K{k}", f"H{k}", "CU", 500),
            (f"S{k}", "HU", f"C{k}", 500),
        ]
        order |= {f"H{k}": f"N{k} K{k}", f"C{k}": f"N{k} S{k}"}
    today = network(before, **{name: stages.split()[1] for name, stages in order.items()})
    settings["limits"] = {"relocations": 0, **settings.get("limits", {})}
    return plant(streams, today, solver={"gap": 0}, **settings), network(rows, **order)


def test_closed_streams_keep_their_pipes_and_duties_and_count_against_the_budget():
    case, start = pairs(3, limits={"budget": 2 * 1500 + 2000})
    proposal = ask(case, 24, start=start, open_streams=frozenset({"H0", "C0"}))
    found = proposal.networks[0]
    assert duty_kw(found, "H0", "C0") == approx(750, rel=0.01) and is_balanced(case, found)
    assert {e for e in start.exchangers if "0" not in e.name} <= set(found.exchangers)
    assert {p for p in start.pipes if "0" not in p.stream} <= set(found.pipes)
    assert proposal.figures.objective == approx(110 * 1750 - 5000 / 5, rel=0.005)


@pytest.mark.parametrize(("new_exchangers", "recovered_kw"), [(3, 500), (4, 1000)])
def test_an_exchanger_on_a_closed_stream_keeps_its_duty_and_counts_against_limits(
    new_exchangers, recovered_kw
):
    case, start = pairs(3, limits={"new_exchangers": new_exchangers})
    found = best(case, start=start, open_streams=frozenset({"H0", "C1"}))
    assert duty_kw(found, "H0", "C0") == duty_kw(found, "H1", "C1") == 500 and is_balanced(case, found)
    assert duty_kw(found, "H0") - duty_kw(found, "H0", "CU") == approx(recovered_kw)


def test_model_size_depends_on_the_open_streams_only():
    sizes = set()
    for case, start in (pairs(2), pairs(40)):
        request = request_for(case, start=start, open_streams=frozenset({"H0", "C1"}))
        model = build_model(ModelLayout.of(Baseline(case), request))
        sizes.add((model.nvariables(), model.nconstraints()))
    assert len(sizes) == 1


def test_excluding_each_best_network_gives_the_next_best():
    case, known, costs = plant(PAIR, splittable=[], solver={"gap": 0}), [], []
    while (proposal := ask(case, 6, exclude=tuple(known))).networks:
        known.append(proposal.networks[0])
        costs.append(proposal.figures.objective)
    # The two streams have equal duties: an exchanger alone, with both utilities, or the utilities alone.
    assert [len(found.exchangers) for found in known] == [1, 3, 2]
    assert costs == sorted(costs) and proposal.outcome == "infeasible"


def test_only_candidate_matches_are_used():
    found = best(plant(FORK), 9, matches=frozenset({("H", "A"), ("H", "CU"), ("HU", "B")}))
    assert {e.match for e in found.exchangers} == {("H", "A"), ("H", "CU"), ("HU", "B")}


def test_screening_keeps_the_match_that_pays_and_drops_the_one_that_does_not():
    streams = [*PAIR, stream("D", 50, 150, 10)]
    case = plant(streams, costs={"per_match": {"H": {"D": {"new_unit": 1e7}}}})
    kept = screen(Baseline(case), request_for(case, node_limit=1))
    assert {("H", "C"), ("HU", "D")} <= kept and ("H", "D") not in kept


@pytest.mark.parametrize("overrides", [{}, {"limits.relocations": 2, "limits.removals": None}])
def test_a_counted_search_repeats_and_all_its_networks_balance(overrides):
    case = load_case(CASES / "five_stream", overrides)
    first, second = (ask(case, 24, start=case.today, node_limit=1) for _ in range(2))
    assert first.networks == second.networks and first.figures.objective == second.figures.objective
    assert 100_000 < first.figures.objective <= first.figures.bound
    assert len(first.networks) > 10 and all(is_balanced(case, found) for found in first.networks)


def test_a_solution_piped_on_a_coarse_grid_moves_to_the_fine_one():
    proposal = ask(plant(FORK, costs={"split": 500}), 90, node_limit=1)
    assert proposal.figures.intervals == 90 and proposal.networks[0].branches() == {"H": 1}
    assert proposal.figures.objective == approx(12_500 / 5, rel=0.01)


def test_the_time_limit_is_an_outcome_and_progress_is_reported(monkeypatch):
    monkeypatch.setattr("henmodel.milp.solvers.calls.PROGRESS_EVERY_S", 0)
    case, lines = load_case(CASES / "five_stream"), []
    assert ask(case, 60, time_limit_s=0).outcome == "time_limit"
    propose(Baseline(case), request_for(case, 24, start=case.today, node_limit=1), lines.append)
    assert any(line.startswith("MILP: searching; the best on the grid saves") for line in lines)
