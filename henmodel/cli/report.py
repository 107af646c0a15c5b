"""`henmodel report`: a page and a workbook for one stored result."""

import sys
from argparse import Namespace

from henmodel.cli.terminal import printable
from henmodel.refine.kernel.jit import announcing_compilation
from henmodel.report.single.build import WORKBOOK, write_report


def run(args: Namespace) -> int:
    # A result that lacks its binding limits has them worked out, which may compile the kernel.
    with announcing_compilation(lambda line: print(line, file=sys.stderr, flush=True)):
        page = write_report(args.result)
    print(printable(f"Wrote {page} and {page.with_name(WORKBOOK)}"))
    return 0
