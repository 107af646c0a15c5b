"""On PYTHONPATH, this replaces the solver by one that changes nothing, or fails as `faults.json` says."""

import json
import os
import resource
import signal
import sys
import threading
import time
import types
from pathlib import Path


def leave_idle_workers():
    from joblib import Parallel, delayed

    Parallel(2)(delayed(abs)(k) for k in range(2))


FAULTS = {
    "idle_workers": leave_idle_workers,
    "hang_at_exit": lambda: threading.Thread(target=time.sleep, args=(300,)).start(),
    "raise": lambda: 1 / 0,
    "segfault": lambda: os.kill(os.getpid(), signal.SIGSEGV),
    "out_of_memory": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "job_killed": lambda: [os.kill(pid, signal.SIGKILL) for pid in (os.getppid(), os.getpid())],
    "hang": lambda: time.sleep(300),
}


def solve_case(case, progress=None, starts=()):
    from henmodel.network.assessment import assess
    from henmodel.network.baseline import Baseline
    from henmodel.network.solution import Solution

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    budget = case.settings.limits.budget
    seen = {"budget": budget, "pid": os.getpid(), "threads": case.settings.solver.threads, **os.environ}
    wanted = ("budget", "pid", "threads", "OPENBLAS_NUM_THREADS", "SLURM_JOB_ID")
    with open("solves.jsonl", "a") as solves:
        solves.write(json.dumps({key: seen.get(key) for key in wanted} | {"starts": len(starts)}) + "\n")
    faults = dict(json.loads(Path("faults.json").read_text()))
    fault = faults.get(budget)
    if fault == "infeasible":
        return Solution("infeasible", message="as the test asked")
    if fault:
        FAULTS[fault]()
    return Solution("unchanged", (assess(Baseline(case), case.today),))


if "henmodel.refine" in sys.orig_argv:  # the stand-in has no kernels to compile
    os._exit(0)
for module, functions in {
    "henmodel.engine.scenario": {"solve_case": solve_case},
    "henmodel.engine.reoptimise": {"reoptimise": lambda case, networks: []},
}.items():
    sys.modules[module] = types.ModuleType(module)
    vars(sys.modules[module]).update(functions)
