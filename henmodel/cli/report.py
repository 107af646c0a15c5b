"""`henmodel report`: a page and a workbook for one stored result."""

from argparse import Namespace

from henmodel.cli.terminal import printable
from henmodel.report.single.build import WORKBOOK, write_report


def run(args: Namespace) -> int:
    page = write_report(args.result)
    print(printable(f"Wrote {page} and {page.with_name(WORKBOOK)}"))
    return 0
