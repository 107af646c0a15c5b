"""The pip editions of CPLEX and Gurobi, which the extra `commercial` installs. They take small models."""

import pytest
from pytest import approx

from henmodel.errors import HenmodelError
from henmodel.milp.solvers import check_solver
from tests.milp.toys import FORK, ask, idle
from tests.plants import plant, stream

LIBRARIES = {"cplex": "cplex", "gurobi": "gurobipy"}
# Without presolve, cuts and heuristics, CPLEX has to branch.
MUST_BRANCH = {"preprocessing_presolve": 0, "mip_limits_cutpasses": -1, "mip_strategy_heuristicfreq": -1}


def solver(name, **options):
    pytest.importorskip(LIBRARIES[name.split("_")[0]])
    return {"name": name, "gap": 0, "options": options}


@pytest.mark.parametrize("name", ["cplex", "cplex_persistent", "gurobi", "gurobi_persistent"])
def test_it_finds_the_hand_calculated_split(name):
    case = plant(FORK, solver=solver(name), costs={"split": 500})
    check_solver(case.settings)
    proposal = ask(case, 9)
    assert (proposal.outcome, proposal.figures.objective) == ("optimal", approx(12_500 / 5, rel=0.01))


@pytest.mark.parametrize("has_start", [False, True])
def test_cplex_at_its_node_limit_keeps_what_it_has(has_start):
    case = idle(solver=solver("cplex_direct", mip_limits_nodes=0, **MUST_BRANCH), limits={"budget": 2000})
    proposal = ask(case, 8, start=case.today if has_start else None)
    assert proposal.outcome == "limit" and proposal.failure is None
    assert proposal.networks or not has_start


@pytest.mark.parametrize("name", ["cplex", "gurobi"])
def test_an_unknown_option_is_named(name):
    with pytest.raises(HenmodelError, match=f"solver '{name}' failed .*bogus.*solver.options"):
        ask(idle(solver=solver(name, bogus=1)), 4)


def test_a_model_too_large_for_the_licence_loses_no_network_found_before():
    streams = [*FORK, stream("H2", 180, 60, 4)]
    start = ask(plant(streams), 4, node_limit=1).networks[0]
    proposal = ask(plant(streams, solver=solver("cplex")), 64, start=start)
    assert proposal.networks and "Community Edition" in str(proposal.failure)
