"""Run one solve in a process of its own, so that however it dies, the scenario still gets a row."""

import faulthandler
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.errors import HenmodelError
from henmodel.network.solution import Solution, Status
from henmodel.results.store import RECORD, read_result, write_result
from henmodel.study.jobs import DONE, LOG, STARTS
from henmodel.study.resources import SOLVE_ATTEMPTS, deadline_s
from henmodel.study.start_up import importing

EARLIER_LOGS = "attempt-*.log"
KILLED = -9
"""The exit code after SIGKILL, which Windows has no name for."""
LARGEST_EXIT_CODE = 255
"""Windows reports a crash as a larger one."""


def run_job(case: Case, folder: Path, threads: int, attempt: int, starts: Sequence[Path] = ()) -> None:
    """Leave a result in the folder, if need be an `error`. Raises only if another attempt could help.

    `starts` are the folders of the jobs whose networks it starts from.
    """
    folder.mkdir(parents=True, exist_ok=True)
    if attempt == 1:
        _forget_earlier_run(folder)
    if attempt == 1 or stored_status(folder) is None:
        case = _within(case, threads)
        was_tried = any(folder.glob(EARLIER_LOGS))
        if attempt > SOLVE_ATTEMPTS and was_tried:
            _record_error(case, folder, _gather_attempts(folder))
        elif cause := _solve_apart(case, folder, attempt, starts):
            _record_error(case, folder, cause)
    (folder / DONE).touch()


def stored_status(folder: Path) -> Status | None:
    """None unless the folder holds a whole result."""
    try:
        return read_result(folder).status
    except HenmodelError:
        return None


def _forget_earlier_run(folder: Path) -> None:
    for path in (folder / RECORD, folder / STARTS, *folder.glob(EARLIER_LOGS)):
        path.unlink(missing_ok=True)


def _within(case: Case, threads: int) -> Case:
    solver = case.settings.solver
    capped = solver.model_copy(update={"threads": min(solver.threads, threads)})
    return replace(case, settings=case.settings.model_copy(update={"solver": capped}))


def _solve_apart(case: Case, folder: Path, attempt: int, starts: Sequence[Path]) -> str | None:
    """Why the solve left no result, or None if it did."""
    log, kept_log = folder / LOG, folder / EARLIER_LOGS.replace("*", str(attempt))
    log.write_text(f"attempt {attempt}, on {case.settings.solver.threads} thread(s)\n")
    try:
        kept_log.hardlink_to(log)  # Snakemake deletes the log itself before the next attempt
    except OSError:
        kept_log.touch()
    solver = multiprocessing.Process(target=_solve, args=(case, folder, starts))
    solver.start()
    try:
        solver.join(deadline_s(case))
        code = solver.exitcode
    finally:
        _end(solver)
    if code != 0 and stored_status(folder) is not None:
        code = 0  # it hung or died only after its result was whole
    if code == -signal.SIGINT:
        raise KeyboardInterrupt
    scheduler_may_help = "SLURM_JOB_ID" in os.environ and attempt < SOLVE_ATTEMPTS
    if code in (KILLED, -signal.SIGTERM) and scheduler_may_help:
        raise HenmodelError(f"{folder}: the solve was killed; it will be tried with more memory and time")
    kept_log.unlink()
    return _cause(code, log)


def _end(solver: multiprocessing.Process) -> None:
    if solver.is_alive():
        import psutil

        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(solver.pid)
            for member in (*process.children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    member.kill()
    solver.join()


def _cause(code: int | None, log: Path) -> str | None:
    if code == 0:
        return None
    if code is None:
        return "the solve overran solver.time_limit and was stopped"
    if code == KILLED:
        return "the solve was killed, most likely for want of memory"
    if code < 0:
        return f"the solve crashed ({signal.strsignal(-code)})"
    if code > LARGEST_EXIT_CODE:
        return f"the solve crashed (status {code:#x})"
    last_line = log.read_text("utf-8", "replace").strip().splitlines()[-1]
    return f"the solve failed ({last_line[:300]})"


def _gather_attempts(folder: Path) -> str:
    earlier = sorted(folder.glob(EARLIER_LOGS))
    (folder / LOG).write_bytes(b"".join(path.read_bytes() for path in earlier))
    return f"the job was ended from outside {len(earlier)} time(s), most likely for want of memory or time"


def _record_error(case: Case, folder: Path, cause: str) -> None:
    write_result(folder, case, Solution("error", message=f"{cause}; see {folder / LOG}"))
    with (folder / LOG).open("a", encoding="utf-8") as log:
        print(cause, file=log)


def _starting_networks(folder: Path, starts: Sequence[Path]) -> list[Network]:
    """A neighbour that failed or has no network is passed over."""
    found = {}
    for start in starts:
        with suppress(HenmodelError):
            if network := read_result(start).network:
                found[start.name] = network
    if found:
        (folder / STARTS).write_text("".join(f"{key}\n" for key in found))
    return list(dict.fromkeys(found.values()))


def _solve(case: Case, folder: Path, starts: Sequence[Path]) -> None:
    """The child process. Only it loads the solver, which keeps the supervisor small."""
    log = os.open(folder / LOG, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(log, stream)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # so that Ctrl-C is not taken for the solve's failure
    faulthandler.enable()
    started = time.monotonic()

    def progress(line: str) -> None:
        print(f"{time.monotonic() - started:7.1f} s  {line}", file=sys.stderr, flush=True)

    progress(f"process {os.getpid()} solves {case.name}")
    with importing():
        from henmodel.results.job import solve_to_folder

    try:
        progress(solve_to_folder(case, folder, progress, _starting_networks(folder, starts)).status)
    except HenmodelError as error:
        sys.exit(str(error))
    finally:
        # A pool's idle workers would keep this process from ending until they time out.
        for worker in multiprocessing.active_children():
            worker.terminate()
