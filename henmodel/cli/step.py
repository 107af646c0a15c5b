"""`henmodel step`: the workflow's rules call this, one step for each rule."""

import argparse
import shutil

from henmodel.errors import HenmodelError
from henmodel.study.handover import handed_case, handed_study
from henmodel.study.jobs import FAILURES, JOBS, RESULTS

REPORT_FILES = ("report.html", "roi_vs_investment.png", "marginal_roi.png", "tables.xlsx", "comparison.csv")


def run(args: argparse.Namespace) -> int:
    {"solve": _solve, "aggregate": _aggregate, "report": _report}[args.step](args)
    return 0


def _solve(args: argparse.Namespace) -> None:
    from henmodel.study.supervise import run_job

    run_job(handed_case(args.name), JOBS / args.name, args.threads, args.attempt)


def _aggregate(args: argparse.Namespace) -> None:
    from henmodel.analysis.aggregate import aggregate

    planned, folder = handed_study(args.name), RESULTS / args.name
    # Should a later step fail, no plot of the earlier tables may remain.
    for name in (*REPORT_FILES, FAILURES):
        (folder / name).unlink(missing_ok=True)
    shutil.rmtree(folder / "figures", ignore_errors=True)
    errors = aggregate(planned.study, {id_: JOBS / key for id_, key in planned.jobs.items()}, folder)
    if errors:
        lines = (
            f"study {args.name}, scenario {id_}: {' '.join(why.split())}\n" for id_, why in errors.items()
        )
        (folder / FAILURES).write_text("".join(lines), encoding="utf-8")
    print(f"{args.name}: {len(planned.jobs):,} scenario(s), {len(errors):,} with an error")


def _report(args: argparse.Namespace) -> None:
    from henmodel.report.build import build_report

    study = handed_study(args.name).study
    try:
        build_report(RESULTS / args.name, study.title, study.published, study.notes)
    except HenmodelError as error:
        advice = "if a result file is damaged, run snakemake again with `--forcerun aggregate_study`"
        raise HenmodelError(*error.faults, advice) from error
