"""The settings that a workbook holds in a sheet."""

from typing import Any

from henmodel.errors import InputError
from henmodel.inputs.findings import Findings
from henmodel.inputs.tables.columns import squeezed
from henmodel.inputs.tables.sheets import Cell, Sheet, cell_at
from henmodel.inputs.yaml_text import parse_yaml


def _setting_value(cell: Cell, place: str, key: str) -> Any:
    if cell.problem:
        raise InputError(f"{place}: {cell.problem}")
    if cell.number is None:
        return parse_yaml(cell.text, place, key)
    if cell.text.endswith("%"):
        return cell.number / 100
    return int(cell.number) if cell.number.is_integer() else cell.number


def read_settings_sheet(sheet: Sheet, findings: Findings) -> dict[str, Any] | None:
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
        key, value = (cell_at(cells, k) for k in columns)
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
