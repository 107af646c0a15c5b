"""`henmodel step`: the workflow's rules call this, one step for each rule."""

import argparse
import shutil
import traceback
from contextlib import suppress
from pathlib import Path

from henmodel.errors import HenmodelError
from henmodel.study.start_up import importing

with importing():
    from henmodel.study.handover import handed_case, handed_starts, handed_study
    from henmodel.study.jobs import FAILURES, JOBS, RESULTS

REPORT_FILES = ("report.html", "roi_vs_investment.png", "marginal_roi.png", "tables.xlsx", "comparison.csv")


def run(args: argparse.Namespace) -> int:
    try:
        outcome = {"solve": _solve, "aggregate": _aggregate, "report": _report}[args.step](args)
    except Exception as error:
        _log(args.log, str(error) if isinstance(error, HenmodelError) else traceback.format_exc())
        raise
    _log(args.log, outcome)
    return 0


def _log(path: Path | None, text: str) -> None:
    if path is not None:
        with suppress(OSError):  # on a full disk, the step's own fault is the one to show
            path.write_text(f"{text}\n", "utf-8", "backslashreplace")


def _solve(args: argparse.Namespace) -> str:
    with importing():
        from henmodel.study.supervise import run_job

    starts = [JOBS / key for key in handed_starts(args.name)]
    run_job(handed_case(args.name), JOBS / args.name, args.threads, args.attempt, starts)
    return f"{args.name}: done"


def _aggregate(args: argparse.Namespace) -> str:
    from henmodel.analysis.aggregate import aggregate
    from henmodel.analysis.reoptimising import improve

    planned, folder = handed_study(args.name), RESULTS / args.name
    # Should a later step fail, no plot of the earlier tables may remain.
    for name in (*REPORT_FILES, FAILURES):
        (folder / name).unlink(missing_ok=True)
    shutil.rmtree(folder / "figures", ignore_errors=True)
    errors = aggregate(planned.study, {id_: JOBS / key for id_, key in planned.jobs.items()}, folder, improve)
    if errors:
        lines = (
            f"study {args.name}, scenario {id_}: {' '.join(why.split())}\n" for id_, why in errors.items()
        )
        (folder / FAILURES).write_text("".join(lines), encoding="utf-8")
    return f"{args.name}: {len(planned.jobs):,} scenario(s), {len(errors):,} with an error"


def _report(args: argparse.Namespace) -> str:
    from henmodel.report.build import build_report

    study = handed_study(args.name).study
    try:
        build_report(RESULTS / args.name, study.title, study.published, study.notes)
    except HenmodelError as error:
        advice = "if a result file is damaged, run snakemake again with `--forcerun aggregate_study`"
        raise HenmodelError(*error.faults, advice) from error
    return f"{args.name}: the report is written"
