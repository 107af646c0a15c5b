"""`henmodel init`: make a study folder, with the examples and a workbook template or the user's own plant."""

import argparse
import tempfile
from pathlib import Path

from henmodel.cli.check import explaining_faults
from henmodel.cli.check_text import describe_warnings
from henmodel.cli.terminal import as_argument, printable
from henmodel.errors import InputError
from henmodel.inputs.adoption import adopt
from henmodel.inputs.load import load_case, with_settings
from henmodel.inputs.tables.rows import TO_FILL_IN
from henmodel.inputs.template import suggested_prices, write_workbook
from henmodel.inputs.yaml_text import parse_assignments
from henmodel.study.locations import STARTER

PARTS = ("Snakefile", "profiles", "config")
CONFIG = Path("config", "config.yaml")
EXAMPLES_CONFIG = Path("config", "examples.yaml")
OWN_CASE = Path("config", "cases", "my_plant")
TEMPLATE = OWN_CASE.with_suffix(".xlsx")
TEMPLATE_CASE = Path("config", "cases", "five_stream")
OWN_STUDY = f"""\
# README.md in this folder describes the keys, and {EXAMPLES_CONFIG.name} has more studies.
studies:
  my_plant:
    case: {OWN_CASE.as_posix()}
    # For a retrofit, list today's network in its exchangers.csv, and sweep budgets that suit the plant:
    # grid:
    #   limits.budget: {{from: 250_000, to: 1_000_000, count: 4}}
"""


def run(args: argparse.Namespace) -> int:
    folder: Path = args.folder
    if args.source:
        _from_own_file(folder, args.source, args.assignments)
    elif args.assignments:
        raise InputError("--set: it applies to the file of --from; add that, or leave --set out")
    else:
        _write(folder, _starter_files() | {TEMPLATE: _template()})
        print(printable(f"{folder} is ready. To run the example studies:"))
        _print_commands(folder, "snakemake --cores 2")
        print(
            f"For your own plant, use --from FILE, or fill in {TEMPLATE} and name it as a `case` in {CONFIG}."
        )
    return 0


def _from_own_file(folder: Path, source: Path, assignments: list[str]) -> None:
    if (folder / OWN_CASE).exists():
        raise InputError(f"{folder / OWN_CASE}: it is already there; rename it, or choose another folder")
    with explaining_faults():
        texts, warnings, needs = adopt(source, parse_assignments(assignments))
    files = _starter_files()
    files[EXAMPLES_CONFIG] = files.pop(CONFIG)
    config = CONFIG.with_stem(OWN_CASE.name) if (folder / CONFIG).exists() else CONFIG
    files[config] = OWN_STUDY.encode()
    _write(folder, files | {OWN_CASE / name: text.encode() for name, text in texts.items()})
    if warnings:
        print(describe_warnings(warnings))
    print(printable(f"{folder} is ready, with {source.name} as the case {OWN_CASE}."))
    if needs:
        print(f"Its files say {TO_FILL_IN} where solve still needs")
        print("\n".join(f"  - {printable(need)}" for need in needs))
    print("Then:" if needs else "To check and solve it:")
    sweep = "snakemake --cores 2" + f" --configfile {config.as_posix()}" * (config != CONFIG)
    _print_commands(folder, f"henmodel check {OWN_CASE.as_posix()}", sweep)


def _print_commands(folder: Path, *commands: str) -> None:
    for command in (f"cd {as_argument(folder)}", *commands):
        print(printable(f"  {command}"))


def _starter_files() -> dict[Path, bytes]:
    paths = (path for part in PARTS for path in (STARTER / part, *sorted((STARTER / part).rglob("*"))))
    return {path.relative_to(STARTER): path.read_bytes() for path in paths if path.is_file()}


def _template() -> bytes:
    case = load_case(STARTER / TEMPLATE_CASE)
    with tempfile.TemporaryDirectory() as scratch:
        workbook = Path(scratch, TEMPLATE.name)
        write_workbook(with_settings(case, suggested_prices(case.settings.costs)), workbook)
        return workbook.read_bytes()


def _write(folder: Path, files: dict[Path, bytes]) -> None:
    for name, content in files.items():
        if not _create(folder / name, content):
            print(printable(f"kept {folder / name}, which was already there"))


def _create(path: Path, content: bytes) -> bool:
    """False if something of that name exists. A failed write leaves nothing for a second run to keep."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    except OSError as error:
        path.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from error
    return True
