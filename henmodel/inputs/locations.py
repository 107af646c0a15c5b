"""Which file or sheet holds each table and the settings."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from henmodel.errors import InputError
from henmodel.inputs.findings import Findings, closest
from henmodel.inputs.formats import openpinch
from henmodel.inputs.tables.columns import TABLES, squeezed
from henmodel.inputs.tables.workbooks import WORKBOOK_SUFFIXES, Workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
SETTINGS_FILES = ("case.yaml", "case.yml")
_STEMS = {"streams": "stream", "utilities": "utilit", "exchangers": "exchanger", "pipes": "pipe"}


@dataclass
class Locations:
    name: str
    path: Path
    """The folder, the workbook or the lone file."""
    table_form: str
    """What a table is called here, with {} for its name."""
    tables: dict[str, Path | str] = field(default_factory=dict)
    """A file, or the title of one of the workbook's sheets."""
    workbook: Workbook | None = None
    settings_files: list[Path] = field(default_factory=list)
    settings_title: str | None = None
    is_openpinch: bool = False

    @property
    def paths(self) -> list[Path]:
        files = [where for where in self.tables.values() if isinstance(where, Path)]
        return [*(files or [self.path]), *self.settings_files]


def _pick(place: Path, table: str, stem: str, titles: dict[str, str], findings: Findings) -> str | None:
    """The file or sheet that holds a table. `titles` gives each one's name without its suffix."""
    exact = [name for name, title in titles.items() if squeezed(title) == table]
    found = exact or [name for name, title in titles.items() if stem in squeezed(title)]
    if len(found) > 1:
        findings.fault(str(place), f"{' and '.join(found)} may each be the {table} table; keep one")
    elif found and not exact:
        findings.warn(str(place), f"{found[0]} is read as the {table} table")
    return found[0] if found else None


def _pick_tables(found: Locations, titles: dict[str, str], findings: Findings) -> dict[str, str]:
    picked: dict[str, str] = {}
    for table, stem in _STEMS.items():
        free = {name: title for name, title in titles.items() if name not in picked.values()}
        free = {name: title for name, title in free.items() if squeezed(title) not in TABLES.keys() - {table}}
        if name := _pick(found.path, table, stem, free, findings):
            picked[table] = name
        elif near := closest(table, free):
            report = findings.fault if table != "pipes" else findings.warn
            report(
                str(found.path), f"there is no {found.table_form.format(table)}; rename {near} if that is it"
            )
    return picked


def _warn_of_unread(found: Locations, unread: Iterable[str], findings: Findings) -> None:
    if "streams" in found.tables and "exchangers" not in found.tables and (names := ", ".join(unread)):
        cause = "no table is called exchangers, so this is a new design"
        findings.warn(str(found.path), f"{cause}; {names} is not read")


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder}: it can't be read ({error.strerror}); check the path") from None


def _settings_files(folder: Path) -> list[Path]:
    return [file for file in _listing(folder) if file.name.lower() in SETTINGS_FILES]


def _in_workbook(path: Path, name: str, findings: Findings) -> Locations:
    workbook = Workbook(path)
    found = Locations(name, path, "sheet called {}", {}, workbook, _settings_files(path.parent))
    found.is_openpinch = openpinch.is_workbook(workbook.titles)
    if found.is_openpinch:
        return found
    titles = {title: title for title in workbook.titles}
    found.tables |= _pick_tables(found, titles, findings)
    found.settings_title = _pick(path, "settings", "setting", titles, findings)
    while found.settings_title and found.settings_files:
        cause = f"it is not read, as {path.name} has its own settings sheet"
        findings.warn(str(found.settings_files.pop()), cause)
    read = {*found.tables.values(), found.settings_title}
    _warn_of_unread(found, (t for t in titles if t not in read and squeezed(t) != "help"), findings)
    return found


def _in_folder(folder: Path, findings: Findings) -> Locations:
    files, name = _listing(folder), folder.resolve().name
    titles = {file.name: file.stem for file in files if file.suffix.lower() in TABLE_SUFFIXES}
    workbooks = [file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES]
    has_streams = any(squeezed(title) == "streams" for title in titles.values())
    if len(workbooks) == 1 and (not has_streams or len(titles) == 1):
        return _in_workbook(workbooks[0], name, findings)
    if not any(stem in squeezed(title) for title in titles.values() for stem in _STEMS.values()):
        remedy = "name one of its workbooks" if workbooks else "give a folder with streams.csv, or a workbook"
        raise InputError(f"{folder}: there is no case here; {remedy}")
    found = Locations(name, folder, "{}.csv", settings_files=_settings_files(folder))
    picked = _pick_tables(found, titles, findings)
    found.tables |= {table: folder / file_name for table, file_name in picked.items()}
    _warn_of_unread(found, (file for file in titles if file not in picked.values()), findings)
    return found


def locate(path: Path, findings: Findings) -> Locations:
    """`path` is a folder, its case.yaml, a workbook or a lone file. InputError if it holds no case at all."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES and not path.is_dir():
        return _in_workbook(path, path.stem, findings)
    if not path.is_file():
        return _in_folder(path, findings)
    beside = _settings_files(path.parent)
    table = squeezed(path.stem)
    if path.name.lower() in SETTINGS_FILES or (table in TABLES and (beside or table != "streams")):
        return _in_folder(path.parent, findings)
    if suffix not in (*TEXT_SUFFIXES, ".json"):
        kinds = ", ".join((*TEXT_SUFFIXES[:3], *WORKBOOK_SUFFIXES, ".json"))
        raise InputError(f"{path}: this is not a case; give a case's folder, or a file that ends in {kinds}")
    for file in beside:
        findings.warn(str(file), f"it lies beside {path.name}, so its settings are used")
    tables: dict[str, Path | str] = {} if suffix == ".json" else {"streams": path}
    return Locations(path.stem, path, "table of {}", tables, None, beside, is_openpinch=suffix == ".json")
