"""Find a case's tables and settings: in a folder of files, or in the sheets of one workbook."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from henmodel.errors import InputError
from henmodel.inputs.findings import Findings, closest
from henmodel.inputs.tables.columns import TABLES, squeezed
from henmodel.inputs.tables.headers import header_score
from henmodel.inputs.tables.sheets import Cell, Sheet, Workbook, read_csv
from henmodel.inputs.yaml_text import parse_yaml, read_yaml

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
SETTINGS_FILES = ("case.yaml", "case.yml")
_STEMS = {"streams": "stream", "utilities": "utilit", "exchangers": "exchanger", "pipes": "pipe"}


@dataclass
class Sources:
    name: str
    sheets: dict[str, Sheet | None] = field(default_factory=dict)
    """The tables that are present; None for one that could not be read."""
    settings: dict[str, Any] | None = None
    settings_place: str = ""
    paths: list[Path] = field(default_factory=list)


def _pick(place: Path, table: str, stem: str, titles: dict[str, str], findings: Findings) -> str | None:
    """The file or sheet that holds a table. `titles` gives each one's name without its suffix."""
    exact = [name for name, title in titles.items() if squeezed(title) == table]
    found = exact or [name for name, title in titles.items() if stem in squeezed(title)]
    if len(found) > 1:
        findings.fault(str(place), f"{' and '.join(found)} may each be the {table} table; keep one")
    elif found and not exact:
        findings.warn(str(place), f"{found[0]} is read as the {table} table")
    return found[0] if found else None


def _pick_tables(place: Path, titles: dict[str, str], form: str, findings: Findings) -> dict[str, str]:
    """`form` says what a table is called here, with {} for its name."""
    picked: dict[str, str] = {}
    for table, stem in _STEMS.items():
        free = {name: title for name, title in titles.items() if name not in picked.values()}
        free = {name: title for name, title in free.items() if squeezed(title) not in TABLES.keys() - {table}}
        near = closest(table, free)
        if name := _pick(place, table, stem, free, findings):
            picked[table] = name
        elif table in ("streams", "utilities") or near:
            remedy = f"rename {near} if that is it" if near else "add it"
            report = findings.fault if table != "pipes" else findings.warn
            report(str(place), f"there is no {form.format(table)}; {remedy}")
    return picked


def _warn_of_unread(place: Path, sources: Sources, unread: Iterable[str], findings: Findings) -> None:
    if "exchangers" not in sources.sheets and (names := ", ".join(unread)):
        findings.warn(
            str(place), f"no table is called exchangers, so this is a new design; {names} is not read"
        )


def _read_table_file(path: Path, table: str) -> Sheet:
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return read_csv(path, partial(header_score, columns=TABLES[table]))
    workbook = Workbook(path)
    titles = [title for title in workbook.titles if squeezed(title) == table] or workbook.titles
    if len(titles) != 1:
        raise InputError(f"{path}: it has {len(titles)} sheets; call the one to be read {table}")
    return workbook.sheet(titles[0])


def _read_settings_file(folder: Path, files: list[Path], sources: Sources, findings: Findings) -> None:
    found = [file for file in files if file.name.lower() in SETTINGS_FILES]
    if len(found) != 1:
        problem = (
            "both case.yaml and case.yml; keep one" if found else "no case.yaml; add one with the settings"
        )
        findings.fault(str(folder), f"it has {problem}")
        return
    sources.paths += found
    sources.settings_place = str(found[0])
    with findings.catching():
        sources.settings = read_yaml(found[0])


def _setting_value(cell: Cell, place: str, key: str) -> Any:
    if cell.problem:
        raise InputError(f"{place}: {cell.problem}")
    if cell.number is None:
        return parse_yaml(cell.text, place, key)
    if cell.text.endswith("%"):
        return cell.number / 100
    return int(cell.number) if cell.number.is_integer() else cell.number


def _read_settings_sheet(sheet: Sheet, findings: Findings) -> dict[str, Any] | None:
    """A column of dotted keys under `setting`, and one of YAML values under `value`."""
    labels = {number: [squeezed(cell.text) for cell in cells] for number, cells in sheet.rows.items()}
    keys = ("setting", "settings", "key", "parameter", "name")
    top = next((n for n, row in labels.items() if "value" in row and set(row) & set(keys)), None)
    if top is None:
        findings.fault(sheet.place, "it has no header row; head its columns setting and value")
        return None
    columns = next(labels[top].index(key) for key in keys if key in labels[top]), labels[top].index("value")
    values: dict[str, Any] = {}
    first_rows: dict[str, int] = {}
    for number, cells in sheet.rows.items():
        key, value = (cells[k] if k < len(cells) else Cell("") for k in columns)
        place = f"{sheet.place}, row {number}"
        if number <= top or not value.text or key.text.startswith("#") or labels[number] == labels[top]:
            continue
        if not key.text:
            findings.fault(place, "it has a value and no setting; name the setting or clear the row")
        elif first_rows.setdefault(key.text, number) != number:
            findings.fault(place, f"{key.text} is already given in row {first_rows[key.text]}; keep one")
        else:
            with findings.catching():
                values[key.text] = _setting_value(value, place, key.text)
    return values


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder}: it can't be read ({error.strerror}); check the path") from None


def _from_workbook(path: Path, name: str, findings: Findings) -> Sources:
    workbook, sources = Workbook(path), Sources(name, paths=[path])
    titles = {title: title for title in workbook.titles}
    picked = _pick_tables(path, titles, "sheet called {}", findings)
    for table, title in picked.items():
        sources.sheets[table] = None
        with findings.catching():
            sources.sheets[table] = workbook.sheet(title)
    beside = [file for file in _listing(path.parent) if file.name.lower() in SETTINGS_FILES]
    if settings_title := _pick(path, "settings", "setting", titles, findings):
        with findings.catching():
            sheet = workbook.sheet(settings_title)
            sources.settings, sources.settings_place = _read_settings_sheet(sheet, findings), sheet.place
        for file in beside:
            findings.warn(str(file), f"it is not read, as {path.name} has its own settings sheet")
    elif beside:
        _read_settings_file(path.parent, beside, sources, findings)
    else:
        findings.fault(str(path), "there is no sheet called settings; add one, or put a case.yaml beside it")
    read = {*picked.values(), settings_title}
    _warn_of_unread(path, sources, (t for t in titles if t not in read and squeezed(t) != "help"), findings)
    return sources


def _from_folder(folder: Path, findings: Findings) -> Sources:
    files, name = _listing(folder), folder.resolve().name
    titles = {file.name: file.stem for file in files if file.suffix.lower() in TABLE_SUFFIXES}
    workbooks = [file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES]
    has_streams = any(squeezed(title) == "streams" for title in titles.values())
    if len(workbooks) == 1 and (not has_streams or len(titles) == 1):
        return _from_workbook(workbooks[0], name, findings)
    if not any(stem in squeezed(title) for title in titles.values() for stem in _STEMS.values()):
        remedy = "name one of its workbooks" if workbooks else "give a folder with streams.csv, or a workbook"
        raise InputError(f"{folder}: there is no case here; {remedy}")
    sources = Sources(name)
    picked = _pick_tables(folder, titles, "{}.csv", findings)
    for table, file_name in picked.items():
        sources.paths.append(folder / file_name)
        sources.sheets[table] = None
        with findings.catching():
            sources.sheets[table] = _read_table_file(folder / file_name, table)
    _read_settings_file(folder, files, sources, findings)
    _warn_of_unread(folder, sources, (file for file in titles if file not in picked.values()), findings)
    return sources


def read_sources(path: Path, findings: Findings) -> Sources:
    """`path` is a folder, its case.yaml, or a workbook. InputError if it holds no case at all."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES and not path.is_dir():
        return _from_workbook(path, path.stem, findings)
    if not path.is_file():
        return _from_folder(path, findings)
    if path.name.lower() in SETTINGS_FILES:
        return _from_folder(path.parent, findings)
    raise InputError(f"{path}: this is not a case; give a case's folder, or a workbook saved as .xlsx")
