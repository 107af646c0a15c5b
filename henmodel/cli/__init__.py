"""The command line. A command's module is imported only when it runs, so that `--help` is instant."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from henmodel.cli.terminal import printable
from henmodel.errors import HenmodelError
from henmodel.threads import cap_library_threads

EXIT_FAULT = 1
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print("henmodel", importlib.import_module("importlib.metadata").version("henmodel"))
        parser.exit()


def _add_settings(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--set",
        dest="assignments",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a setting, as in limits.budget=1e6; may be repeated",
    )


def _add_case(command: argparse.ArgumentParser, what: str, metavar: str = "CASE") -> None:
    command.add_argument("case", type=Path, metavar=metavar, help=what)
    _add_settings(command)


def _add_result(command: argparse.ArgumentParser) -> None:
    command.add_argument("result", type=Path, metavar="RESULT", help="a scenario's result folder")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="henmodel",
        description="Heat exchanger network retrofit: what to add, enlarge, move or repipe, and what it "
        "returns. Sweeps run with `snakemake --cores N` in a study folder.",
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    init = add("init", "make a study folder with the workflow, examples and a workbook template")
    init.add_argument("folder", type=Path, metavar="DIR", help="the folder to make; no file is overwritten")
    init.add_argument(
        "--from",
        dest="source",
        type=Path,
        metavar="FILE",
        help="your stream table or workbook, or an OpenPinch or OpenHENS file",
    )
    _add_settings(init)

    check = add("check", "validate a case, rate today's network and show the energy targets")
    _add_case(check, "a case folder, a workbook, or a lone stream table")
    check.add_argument(
        "--curves",
        type=Path,
        metavar="FILE",
        help="draw the composite and grand composite curves (.png, .svg or .pdf)",
    )

    solve = add("solve", "solve one scenario and write its result folder")
    _add_case(solve, "a case folder or Excel workbook")
    solve.add_argument("--out", type=Path, metavar="DIR", help="the result folder; other files in it stay")
    solve.add_argument(
        "--export-milp",
        type=Path,
        metavar="FILE",
        help="write the MILP as FILE.lp or FILE.mps; without --out, do only that",
    )
    solve.add_argument("--quiet", action="store_true", help="show no progress")

    simulate = add("simulate", "run today's network or a stored design at other flows, fouling or inlets")
    _add_case(simulate, "a case folder or workbook, or a result folder", "CASE_OR_RESULT")
    simulate.add_argument("--out", type=Path, metavar="DIR", help="a folder for the result's files")

    _add_result(add("show", "print a stored result in full, with the limits that hold it back"))
    _add_result(add("report", "write report.html and report.xlsx into a result's folder"))

    export = add("export", "write a stored result as a case folder, with its network as today's")
    _add_result(export)
    export.add_argument("--out", type=Path, required=True, metavar="DIR", help="the case folder to make")

    add("retry", "forget failed scenarios, so that the next snakemake run solves them again")

    step = commands.add_parser("step", description="one job of a sweep; only the workflow's rules call this")
    step.add_argument("step", choices=("solve", "aggregate", "report"))
    step.add_argument("name", help="the job's key or the study's name")
    step.add_argument("--threads", type=int, default=1)
    step.add_argument("--attempt", type=int, default=1)
    step.add_argument("--log", type=Path)
    return parser


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = build_parser()
    args, extra = parser.parse_known_args(argv)
    if getattr(args, "assignments", None):  # one --set may be followed by several assignments
        more = [word for word in extra if "=" in word and not word.startswith("-")]
        args.assignments += more
        extra = [word for word in extra if word not in more]
    if extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if args.command == "solve" and args.out is None and args.export_milp is None:
        parser.error("solve needs --out DIR, the folder for its result")
    return args


def _complain(*faults: str) -> None:
    for fault in faults:
        print("error:", "\n".join(map(printable, fault.split("\n"))), file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    args = _parse(argv)
    cap_library_threads()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code: int = importlib.import_module(f"henmodel.cli.{args.command}").run(args)
        sys.stdout.flush()
    except HenmodelError as error:
        _complain(*error.faults)
    except BrokenPipeError:
        # Python flushes stdout once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
    except OSError as error:
        _complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        _complain("out of memory; try fewer intervals or solver.effort=quick")
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return EXIT_INTERRUPTED
    else:
        return code
    return EXIT_FAULT
