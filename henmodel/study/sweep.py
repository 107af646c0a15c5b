"""All that the Snakefile's rules ask of the package."""

import os
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from henmodel.case.case import Case
from henmodel.errors import InputError
from henmodel.inputs.findings import printable
from henmodel.results.files import digest
from henmodel.study.axes import canonical
from henmodel.study.groups import keep_out_of_groups
from henmodel.study.handover import hand_over, handed_case, handed_starts
from henmodel.study.jobs import (
    ANALYSIS_CODE,
    DONE,
    FAILURES,
    JOBS,
    REPORT_CODE,
    RESULTS,
    RETRIED,
    code_hash,
    is_done,
)
from henmodel.study.warm_starts import plan_warm_starts

if TYPE_CHECKING:
    from henmodel.study.plan import SweepPlan

DEFAULT_CONFIG = Path("config", "config.yaml")
MOST_LINES_SHOWN = 50
NEARLY_FULL_BYTES = 20_000_000


class Sweep:
    def __init__(self, workflow: Any, warm_starts: bool = False) -> None:
        """Validates every scenario. A cluster job skips that, and takes its own case from the handover.

        `warm_starts` is for rules whose solves wait for `waits_for`; those of henmodel 0.1 don't.
        """
        # The rules of henmodel 0.1 call `python3`, which must be this one even if it was not activated.
        os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
        self.plan = _plan_or_exit(workflow) if workflow.is_main_process else None
        if self.plan and warm_starts:
            self.plan = plan_warm_starts(self.plan, cache(_stands))
        self.studies = self.plan.studies if self.plan else {}
        self._workflow = workflow
        self._waited_for: set[str] = set()

    def case(self, key: str) -> Case:
        return self.plan.cases[key] if self.plan and key in self.plan.cases else handed_case(key)

    def solves(self, names: Iterable[str]) -> list[str]:
        keys = dict.fromkeys(key for name in names for key in self.studies[name].jobs.values())
        return list(map(_done_mark, keys))

    def waits_for(self, key: str) -> list[str]:
        """For a finished job, those that it did wait for: Snakemake runs a job whose inputs change."""
        if self.plan is None:
            return []
        starts = self.plan.starts.get(key) or handed_starts(key)
        self._waited_for.update(starts)
        keep_out_of_groups(self._workflow, self._waited_for)
        return list(map(_done_mark, starts))

    def published(self, name: str) -> list[Path]:
        return list(filter(None, [self.studies[name].study.published]))

    def tables_version(self, name: str) -> str:
        """Changes whenever the study's tables would, as when a scenario is dropped."""
        study, jobs = self.studies[name].study, self.studies[name].jobs
        retries = Counter(RETRIED.read_text().split() if RETRIED.exists() else ())
        rows = [(s.id, s.name, s.overrides, jobs[s.id], retries[jobs[s.id]]) for s in study.scenarios]
        return _version(
            ANALYSIS_CODE, study.case_path, study.common, study.axes, rows, list(study.what_ifs.items())
        )

    def report_version(self, name: str) -> str:
        study = self.studies[name].study
        return _version(REPORT_CODE, study.title, study.notes, study.published)

    def start(self) -> None:
        if self.plan is None:
            return
        try:
            hand_over(self.plan)
        except OSError as error:
            sys.exit(f"error: the jobs could not be written to {Path.cwd()}: {error.strerror}")
        if not all(map(os.path.exists, self.solves(self.studies))):
            print("Preparing the solver, which takes a minute the first time.", file=sys.stderr)
            # Otherwise each of the first jobs would compile the same kernels. A failure shows in their logs.
            subprocess.run([sys.executable, "-m", "henmodel.refine"], capture_output=True, check=False)

    def finish(self) -> None:
        for line in self._closing_lines():
            print(printable(line), file=sys.stderr)

    def _closing_lines(self) -> Iterator[str]:
        failures = []
        yield ""
        for name in self.studies:
            if (RESULTS / name / "report.html").exists():
                yield f"Report: {RESULTS / name / 'report.html'}"
            if (RESULTS / name / FAILURES).exists():
                failures += (RESULTS / name / FAILURES).read_text("utf-8", "replace").splitlines()
        if failures:
            yield ""
            yield f"WARNING: {len(failures)} scenario(s) ended in an error and are not in the plots:"
            yield from (f"  {line}" for line in _first(failures))
            yield "To solve just those again, run `henmodel retry`, then the same snakemake command."
        if shutil.disk_usage(RESULTS if RESULTS.exists() else ".").free < NEARLY_FULL_BYTES:
            yield "WARNING: the disk is full or nearly so. Free some space, then run the same command again."


def _stands(key: str) -> bool:
    """It is done, and Snakemake will not run it again after a job that it started from."""
    return is_done(key) and all(map(_stands, handed_starts(key)))


def _done_mark(key: str) -> str:
    return (JOBS / key / DONE).as_posix()


def _version(code: tuple[str, ...], *data: Any) -> str:
    return digest(canonical([code_hash(code), *data]).encode())[:16]


def _plan_or_exit(workflow: Any) -> "SweepPlan":
    from henmodel.study.plan import make_plan

    # Not Snakemake's own `config`, which reads 1e6 as text and merges the default studies into any others.
    files = [Path(os.path.relpath(file)) for file in workflow.overwrite_configfiles or [DEFAULT_CONFIG]]
    try:
        if workflow.config_settings.config:
            raise InputError("--config is not read; put the studies in a file and pass it with --configfile")
        plan = make_plan(files)
    except InputError as error:
        sys.exit(
            "\n".join(
                [*(f"error: {printable(fault)}" for fault in _first(error.faults)), "Nothing was solved."]
            )
        )
    for warning in _first(plan.warnings):
        print("warning:", printable(warning), file=sys.stderr)
    return plan


def _first(lines: Sequence[str]) -> list[str]:
    hidden = len(lines) - MOST_LINES_SHOWN
    return [*lines[:MOST_LINES_SHOWN], *([f"and {hidden:,} more"] if hidden > 0 else [])]
