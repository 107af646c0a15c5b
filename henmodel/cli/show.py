"""`henmodel show`: a stored result in full."""

from argparse import Namespace

import henmodel


def run(args: Namespace) -> int:
    print(henmodel.describe(henmodel.read_result(args.result)))
    return 0
