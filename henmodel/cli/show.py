"""`henmodel show`: the summary of a stored result."""

from argparse import Namespace

from henmodel import api


def run(args: Namespace) -> int:
    print(api.describe(api.read_result(args.result)))
    return 0
