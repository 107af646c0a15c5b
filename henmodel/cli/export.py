"""`henmodel export`: a stored result as a case folder."""

from argparse import Namespace

import henmodel
from henmodel.cli.terminal import printable


def run(args: Namespace) -> int:
    henmodel.export_case(henmodel.read_result(args.result), args.out)
    print(printable(f"Wrote the case {args.out}, with the result's network as today's."))
    return 0
