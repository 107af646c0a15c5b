"""`henmodel init`: copy the workflow and the examples into a study folder."""

import argparse
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path

from henmodel.cli.terminal import printable
from henmodel.inputs.load import load_case
from henmodel.inputs.template import write_workbook

PARTS = ("Snakefile", "workflow", "profiles", "config")
TEMPLATE = Path("config", "cases", "my_plant.xlsx")
TEMPLATE_CASE = Path("config", "cases", "five_stream")


def run(args: argparse.Namespace) -> int:
    folder: Path = args.folder
    for name, content in _starter_files():
        if not _create(folder / name, content):
            print(printable(f"kept {folder / name}, which was already there"))
    print(printable(f"{folder} is ready. To run the example studies:"))
    print(printable(f"  cd {shlex.quote(str(folder))} && snakemake --cores 2"))
    print(f"For your own plant, fill in {TEMPLATE} and name it as a study's `case` in config/config.yaml.")
    return 0


def _source() -> Path:
    """The build copies the parts into the package; an editable install finds them in the repository."""
    package = Path(__file__).parents[1]
    return package / "starter" if (package / "starter").is_dir() else package.parent


def _starter_files() -> Iterator[tuple[Path, bytes]]:
    source = _source()
    for part in PARTS:
        for path in (source / part, *sorted((source / part).rglob("*"))):
            if path.is_file():
                yield path.relative_to(source), path.read_bytes()
    with tempfile.TemporaryDirectory() as scratch:
        workbook = Path(scratch, TEMPLATE.name)
        write_workbook(load_case(source / TEMPLATE_CASE), workbook)
        yield TEMPLATE, workbook.read_bytes()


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
