import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import highspy
import pulp
import pytest
from pyomo.common import Executable
from pytest import approx

from henmodel.errors import HenmodelError, InputError
from henmodel.milp.export import export_milp
from henmodel.milp.solvers import check_solver
from henmodel.milp.solvers.highs import OUTCOMES
from henmodel.network.baseline import Baseline
from tests.milp.toys import FORK, PAIR, ask, duty_kw, idle
from tests.plants import network, plant


@pytest.fixture
def cbc(monkeypatch):
    folder = Path(pulp.apis.coin_api.pulp_cbc_path).resolve().parent
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    Executable("cbc").rehash()
    yield {"name": "cbc", "gap": 0}
    monkeypatch.undo()
    Executable("cbc").rehash()


@pytest.mark.parametrize("request_", [{}, {"node_limit": 20, "time_limit_s": 60}])
def test_cbc_finds_the_hand_calculated_retrofit(cbc, request_):
    case = idle(solver=cbc, limits={"relocations": 0, "budget": 2000})
    check_solver(case.settings)
    proposal = ask(case, 40, start=case.today, **request_)
    assert duty_kw(proposal.networks[0], "H", "C") == approx(750, rel=0.01)
    assert proposal.figures.objective == approx(110 * 750 - 400, rel=0.01)
    assert proposal.figures.bound == approx(110 * 750 - 400, rel=0.05)


def test_cbc_splits_a_stream_and_proves_infeasibility(cbc):
    assert ask(plant(FORK, solver=cbc, costs={"split": 500}), 9).networks[0].branches() == {"H": 1}
    assert ask(plant(PAIR, solver=cbc, limits={"budget": 1})).outcome == "infeasible"


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ({"name": "gurobbi"}, "knows no solver 'gurobbi'; did you mean 'gurobi'"),
        ({"name": "xpress"}, "'xpress' is not installed"),
        ({"options": {"mip_gap": 0.1}}, "solver.options.mip_gap: HiGHS has no such option"),
        ({"options": {"presolve": "never"}}, "solver.options.presolve: HiGHS does not accept 'never'"),
        ({"options": {"mip_max_nodes": 1.5}}, "does not accept 1.5"),
        ({"options": {"mip_max_nodes": True}}, "does not accept True"),
        ({"options": {"mip_rel_gap": [1]}}, "does not accept"),
        ({"options": {"threads": 4}}, "set solver.threads instead"),
    ],
)
def test_a_wrong_solver_or_option_is_refused(solver, message):
    with pytest.raises(InputError, match=message):
        check_solver(idle(solver=solver).settings)


def test_options_as_yaml_reads_them_reach_highs(tmp_path):
    log = tmp_path / "highs.log"
    options = {"presolve": False, "mip_max_nodes": 1e3, "mip_abs_gap": 1}
    options |= {"output_flag": True, "log_to_console": False, "log_file": str(log)}
    assert ask(idle(solver={"options": options})).outcome == "optimal"
    assert "Presolve is switched off" in log.read_text()


def test_the_number_of_threads_may_change_within_a_process():
    assert {ask(idle(solver={"threads": threads})).outcome for threads in (1, 2, 1)} == {"optimal"}


def test_checking_the_default_solver_loads_no_pyomo():
    code = "import sys, henmodel.milp.solvers; sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".LP"])
def test_an_exported_model_solves_to_the_hand_calculated_saving(tmp_path, suffix):
    hot = "Rohöl\n<b> 1"
    today = network([("E-1A/B", hot, "CU", 1000), ("E 1A B", "HU", "C", 1000)])
    pipes = network([("K", hot, "CU", 1000), ("S", "HU", "C", 1000)], **{hot: "K", "C": "S"}).pipes
    real = {"K": "E-1A/B", "S": "E 1A B"}
    pipes = [
        replace(p, source=real.get(p.source, p.source), target=real.get(p.target, p.target)) for p in pipes
    ]
    streams = [replace(PAIR[0], name=hot), PAIR[1]]
    case = plant(streams, replace(today, pipes=tuple(pipes)), intervals=16, limits={"relocations": 0})
    export_milp(Baseline(case), tmp_path / f"model{suffix}")
    [path] = tmp_path.iterdir()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path.rename(path.with_suffix(suffix.lower()))))
    highs.run()
    assert highs.getObjectiveValue() == approx(-109_400, abs=20)


def test_export_refuses_an_unknown_format_and_an_unwritable_place(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.lp or \.mps"):
        export_milp(Baseline(idle()), tmp_path / "model.txt")
    (tmp_path / "file").touch()
    with pytest.raises(HenmodelError, match="could not be written"):
        export_milp(Baseline(idle()), tmp_path / "file" / "model.lp")


def test_a_status_of_highs_that_is_not_listed_proves_nothing_and_loses_no_network(monkeypatch):
    monkeypatch.delitem(OUTCOMES, highspy.HighsModelStatus.kOptimal)
    proposal = ask(idle(limits={"relocations": 0}))
    assert proposal.outcome == "limit" and duty_kw(proposal.networks[0], "H", "C") == approx(1000)


def test_loading_the_model_after_scipy_does_not_load_its_statistics():
    code = "import sys, scipy, henmodel.milp.propose; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
