"""A case as one Excel workbook, laid out to be filled in with another plant."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from henmodel.case.case import Case
from henmodel.case.network import staged_pipes
from henmodel.case.settings import Costs
from henmodel.errors import HenmodelError
from henmodel.inputs.settings.shapes import DOTTED_KEYS
from henmodel.inputs.tables.columns import TABLES, Column
from henmodel.inputs.write import READING_SETTINGS, Record, case_tables, stages_of
from henmodel.inputs.yaml_text import dump_yaml

_SMALL_EXCHANGER_M2 = 20
_TITLES = {
    "t_in_c": "T in",
    "t_out_c": "T out",
    "cp_kw_k": "CP",
    "h_kw_m2k": "HTC",
    "co2_t_per_kw_yr": "CO2",
    "hot_out_c": "Hot outlet",
    "cold_out_c": "Cold outlet",
    "dt_contribution_k": "dT contribution",
    "hot_dp_kpa": "Hot pressure drop",
    "cold_dp_kpa": "Cold pressure drop",
}
_HELP = (
    ("everywhere", "Replace the example with your plant, then run henmodel check on this file."),
    ("everywhere", "To use another unit, change it in the header: °F, MW, MMBtu/h, t/h, ft², $/MWh."),
    ("everywhere", "Money is in one currency, which results label with the setting display.currency."),
    ("streams", "One row for each segment. Give CP, or duty, or mass flow and specific heat."),
    ("streams", "For condensing or boiling, give equal temperatures, the duty, and hot or cold as the kind."),
    ("everywhere", "Leave Period empty, unless the settings list periods and a row holds in only one."),
    ("streams", "Relative flow is for periods: the row's flow against that at which its HTC holds."),
    ("streams", "A soft stream, such as an exhaust, may end short of its target."),
    ("utilities", "A price per unit of energy needs economics.operating_hours in the settings."),
    ("exchangers", "Today's network, heaters and coolers included. Leave it empty for a new design."),
    (
        "exchangers",
        "Give each a duty, an outlet temperature or just its area. A heater or cooler needs none.",
    ),
    ("exchangers", "Orders count from the stream's supply end. Equal orders are parallel branches."),
    ("exchangers", "For multi-pass exchangers, write shell_and_tube as the type, and the shells in series."),
    ("exchangers", "Tube side is hot or cold; only an exchanger that has one can be given inserts."),
    (
        "exchangers",
        "Inserts, h factors and original area describe earlier work; most plants leave them empty.",
    ),
    ("settings", "Price costs.relocation and costs.repiping, or results will move and repipe for any gain."),
    ("settings", "An empty value takes the default, and none lifts a limit. Write a list as [J1, J2]."),
)


def _tables(case: Case) -> dict[str, list[Record]]:
    """With pipes only for the streams that the orders can't describe."""
    tables, case = case_tables(case), case.as_surveyed()
    tables.setdefault("exchangers", [])
    staged = set()
    for period in case.operating:
        running = case.in_period(period.name)
        for stream, stages in stages_of(running).items():
            if set(staged_pipes(stream, stages)) == {p for p in running.today.pipes if p.stream == stream}:
                staged.add((period.name or None, stream))
    pipes = [pipe for pipe in tables.pop("pipes", []) if (pipe["period"], pipe["stream"]) not in staged]
    return tables | ({"pipes": pipes} if pipes else {})


def suggested_prices(costs: Costs) -> dict[str, float]:
    """First guesses, by dotted key, for work that results would otherwise use because it is free."""
    moving = costs.new_unit or costs.new_area_per_m2 * _SMALL_EXCHANGER_M2**costs.area_exponent
    guesses = {"relocation": moving, "repiping": moving / 2}
    return {
        f"costs.{key}": float(f"{guess:.2g}") for key, guess in guesses.items() if not getattr(costs, key)
    }


def _settings(case: Case) -> Iterator[tuple[str, Any, str]]:
    every = case.settings.model_dump(mode="json")
    given = case.settings.model_dump(mode="json", exclude_unset=True)
    every["periods"] = given.get("periods", {})
    guesses = suggested_prices(case.settings.costs)
    for key, shape in DOTTED_KEYS.items():
        section, _, leaf = key.rpartition(".")
        value = (every[section] if section else every)[leaf]
        is_given = leaf in (given.get(section, {}) if section else given)
        if value is None or key in READING_SETTINGS:
            value = "none" if is_given and key not in ("splittable", *READING_SETTINGS) else None
        elif isinstance(value, bool) or not isinstance(value, int | float):
            value = dump_yaml(value, one_line=True) if is_given or value not in ([], {}) else None
        advice = f" At 0 it is free; a first guess is {guesses[key]:,.0f}." if guesses.get(key) else ""
        yield key, value, shape.meaning.replace("`", "") + advice


def _header(column: Column) -> str:
    title = _TITLES.get(column.key, column.aliases.split(",")[0].capitalize())
    return f"{title} ({column.unit})" if column.unit else title


def _add_sheet(
    book: Workbook, title: str, rows: Sequence[Sequence[Any]], text_columns: Sequence[int]
) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    for index, values in enumerate(zip(*rows, strict=True)):
        style = "@" if index in text_columns else "General"
        column = sheet.column_dimensions[get_column_letter(index + 1)]
        column.number_format = style
        column.width = min(max(len(str(v)) for v in values if isinstance(v, str)) + 4, 110)
        for number, value in enumerate(values, 1):
            if value is None:
                continue
            cell = sheet.cell(number, index + 1, value)
            cell.number_format, cell.alignment = style, Alignment(horizontal="left")
            if isinstance(value, str):
                cell.data_type = "s"  # A name such as =A1 is no formula.
            if number == 1:
                cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")


def write_workbook(case: Case, path: str | Path) -> None:
    """Write a workbook that loads back to the case. An existing file is left alone."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for table, records in _tables(case).items():
        columns = TABLES[table]
        rows: list[list[Any]] = [[_header(column) for column in columns]]
        rows += [[record.get(column.key) for column in columns] for record in records]
        _add_sheet(book, table, rows, [k for k, column in enumerate(columns) if column.content == "name"])
    _add_sheet(book, "settings", [("Setting", "Value", "Meaning"), *_settings(case)], [0])
    _add_sheet(book, "help", [("Sheet", "How to fill it in"), *_HELP], [])
    content = io.BytesIO()
    book.save(content)
    try:
        with Path(path).open("xb") as file:
            file.write(content.getvalue())
    except OSError as error:
        raise HenmodelError(f"{path}: the workbook can't be written ({error.strerror})") from None
