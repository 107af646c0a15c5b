"""`henmodel check`: validate a case or a lone table, rate today's network and show the energy targets."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from henmodel.cli.check_text import describe_check, describe_warnings
from henmodel.cli.terminal import printable
from henmodel.errors import InputError
from henmodel.inputs.check import Check, check_path
from henmodel.inputs.yaml_text import parse_assignments

CURVE_SUFFIXES = (".png", ".svg", ".pdf")


@contextmanager
def explaining_faults() -> Iterator[None]:
    """A warning, such as of an assumed unit, often explains the faults."""
    try:
        yield
    except InputError as error:
        if notes := describe_warnings(getattr(error, "__notes__", ())):
            print(notes, file=sys.stderr)
        raise


def _draw_curves(check: Check, path: Path) -> None:
    if check.targets is None:
        raise InputError("--curves: the curves need dt_min; add --set dt_min=10, or your own value")
    from henmodel.report.figures.targets import save_curves  # Slow to load.

    save_curves(check.case, path)
    print(printable(f"The composite and grand composite curves are in {path}"))


def run(args: Namespace) -> int:
    if args.curves and args.curves.suffix.lower() not in CURVE_SUFFIXES:
        raise InputError(f"--curves {args.curves}: give a name that ends in {', '.join(CURVE_SUFFIXES)}")
    with explaining_faults():
        check = check_path(args.case, parse_assignments(args.assignments))
    print(describe_check(check), flush=True)
    if args.curves:
        _draw_curves(check, args.curves)
    elif check.needs and args.case.is_file():
        print("\n--curves curves.png draws the curves, and henmodel init DIR --from FILE starts a study.")
    if check.faults:
        raise InputError(*check.faults)
    return 0
