"""`henmodel solve`: one scenario."""

import sys
import time
from argparse import Namespace

import henmodel
from henmodel.cli import EXIT_FAULT
from henmodel.cli.terminal import as_argument, printable
from henmodel.inputs.yaml_text import parse_assignments


def _tell(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def run(args: Namespace) -> int:
    started = time.monotonic()

    def progress(line: str) -> None:
        _tell(f"[{time.monotonic() - started:5.1f} s] {line}")

    case = henmodel.load_case(args.case, parse_assignments(args.assignments))
    for warning in case.warnings:
        _tell(f"warning: {warning}")
    if args.export_milp is not None:
        henmodel.export_milp(case, args.export_milp)
        print(printable(f"Wrote the MILP to {args.export_milp}"))
    if args.out is None:
        return 0
    result = henmodel.solve(case, out=args.out, progress=None if args.quiet else progress)
    print(henmodel.describe(result, brief=True), printable(f"Wrote {args.out}"), sep="\n")
    if result.network is not None:
        folder = printable(as_argument(args.out))
        print(f"`henmodel show {folder}` has every table, and `henmodel report {folder}` draws the diagrams.")
    return EXIT_FAULT if result.status == "error" else 0
