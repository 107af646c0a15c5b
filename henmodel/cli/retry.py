"""`henmodel retry`: mark failed and damaged jobs as not done. Their logs stay until they run again."""

import argparse

from henmodel.errors import HenmodelError
from henmodel.study.jobs import DONE, JOBS, RETRIED
from henmodel.study.supervise import stored_status


def run(args: argparse.Namespace) -> int:
    if not JOBS.is_dir():
        raise HenmodelError(f"there is no {JOBS} here; run this in the folder where you ran snakemake")
    failed = [mark for mark in JOBS.glob(f"*/{DONE}") if stored_status(mark.parent) in ("error", None)]
    for mark in failed:
        with RETRIED.open("a") as retried:
            print(mark.parent.name, file=retried)
        mark.unlink()
    if failed:
        print(f"{len(failed):,} failed or damaged scenario(s) will be solved when you next run snakemake.")
    else:
        print("No scenario has failed.")
    return 0
