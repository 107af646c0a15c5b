"""OpenPinch's workbooks and JSON files: their layout, their options and their conventions."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from henmodel.errors import InputError
from henmodel.inputs.findings import Findings, listed, quoted
from henmodel.inputs.size_limits import MAX_ROWS, MAX_TABLE_BYTES
from henmodel.inputs.tables.columns import HEAT_COLUMNS, squeezed
from henmodel.inputs.tables.rows import PerHourRun
from henmodel.inputs.tables.sheets import EMPTY, Cell, Sheet, cell_at, text_cell, too_large
from henmodel.inputs.tables.vocabulary import IGNORE
from henmodel.inputs.tables.workbooks import Workbook
from henmodel.inputs.text import normalised, read_text
from henmodel.inputs.tidy import Tables, face

Options = dict[str, Any]
DEFAULT_CONTRIBUTION_K = 5.0
_SHEETS = {"streamdata": "streams", "utilitydata": "utilities"}
_UNUSED = dict.fromkeys(("Optimise?", "Superheated Steam?", "Working"), IGNORE)
# Each option under its present name and its earlier one.
_SETTINGS = {
    "economics.operating_hours": ("COSTING_ANNUAL_OP_TIME", "ANNUAL_OP_TIME"),
    "economics.interest": ("COSTING_DISCOUNT_RATE", "DISCOUNT_RATE"),
    "economics.years": ("COSTING_SERVICE_LIFE", "SERV_LIFE"),
    "costs.new_unit": ("COSTING_HX_UNIT_COST", "FIXED_COST"),
    "costs.new_area_per_m2": ("COSTING_HX_AREA_COEFF", "VARIABLE_COST"),
    "costs.area_exponent": ("COSTING_HX_AREA_EXP", "COST_EXP"),
}
# For each JSON key: our header, and the option that gives the unit of a bare number, with its default.
_QUANTITIES = {
    "t_supply": ("t in", "TEMPERATURE", "°C"),
    "t_target": ("t out", "TEMPERATURE", "°C"),
    "dt_cont": ("dt cont", "DELTA_T", "K"),
    "htc": ("htc", "HTC", "kW/m²K"),
    "heat_flow": ("duty", "HEAT_FLOW", "kW"),
    "heat_capacity_flowrate": ("fcp", "", "kW/K"),
    "price": ("price", "PRICE", "$/MWh"),
    "maximum_heat_flow": ("capacity", "HEAT_FLOW", "kW"),
}
_COMMON = ("name", "t_supply", "t_target", "dt_cont", "htc")
_KEYS = {
    "streams": (*_COMMON, "zone", "heat_flow", "heat_capacity_flowrate", "period"),
    "utilities": (*_COMMON, "type", "price", "maximum_heat_flow"),
}


def is_workbook(titles: list[str]) -> bool:
    squeezed_titles = [squeezed(title) for title in titles]
    is_ours = any(stem in title for title in squeezed_titles for stem in ("exchanger", "setting"))
    return _SHEETS.keys() <= set(squeezed_titles) and not is_ours


def read_workbook(workbook: Workbook) -> tuple[dict[str, Sheet], Options]:
    titles = {squeezed(title): title for title in workbook.titles}
    sheets = {table: replace(workbook.sheet(titles[t]), columns=_UNUSED) for t, table in _SHEETS.items()}
    rows = workbook.sheet(titles["options"]).rows.values() if "options" in titles else ()
    values = ((cells[0].text, cell_at(cells, 1)) for cells in rows)
    return sheets, {
        key: cell.text if cell.number is None or cell.unit else cell.number for key, cell in values
    }


def _cell(given: Any, default_unit: str, period: int | None) -> Cell:
    value, unit = given, default_unit
    if isinstance(given, Mapping):
        value = given.get("value", given.get("values"))
        unit = str(given.get("unit") or given.get("units") or default_unit)
    if isinstance(value, list):
        if all(each == value[0] for each in value):
            value = value[0] if value else None
        elif period is None or period >= len(value):
            remedy = "give one value, or on a stream one for each of PROBLEM_PERIOD_IDS"
            return Cell(str(value), problem=f"it has {len(value)} values; {remedy}")
        else:
            value = value[period]
    if value is None or value != value:
        return EMPTY
    if isinstance(value, float) and default_unit:
        return Cell(f"{value:.15g}", value, unit)
    text = f"{value:.15g}" if isinstance(value, float) else f"{value} {unit}"
    return text_cell(normalised(text))


def _parts(entry: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """A stream may come as segments, or as points of temperature and heat."""

    def heat(point: Mapping[str, Any]) -> Mapping[str, Any]:
        given = point["cumulative_heat"]
        return given if isinstance(given, Mapping) else {"value": given}

    if entry.get("segments"):
        for segment in entry["segments"]:
            yield {**entry, **{k: v for k, v in segment.items() if v is not None and k != "name"}}
    elif entry.get("profile"):
        for start, end in pairwise(entry["profile"]["points"]):
            duty = {**heat(end), "value": abs(heat(end)["value"] - heat(start)["value"])}
            yield {
                **entry,
                "t_supply": start["temperature"],
                "t_target": end["temperature"],
                "heat_flow": duty,
            }
    else:
        yield entry


def _json_sheet(place: str, keys: tuple[str, ...], entries: list[Any], options: Options) -> Sheet:
    periods = dict(enumerate(options.get("PROBLEM_PERIOD_IDS") or ())) if "period" in keys else {}
    headers, units = [], []
    for key in keys:
        _, option, unit = _QUANTITIES.get(key, ("", "", ""))
        headers.append(Cell(key))
        units.append(str(options.get(f"INPUT_UNIT_{option}", unit)) if unit else "")
    rows = {0: headers}
    for part in (part for entry in entries if entry.get("active", True) for part in _parts(entry)):
        for index, period in periods.items() if len(periods) > 1 else [(None, None)]:
            values = {**part, "period": period}
            rows[len(rows)] = [
                _cell(values.get(key), unit, index) for key, unit in zip(keys, units, strict=True)
            ]
            if len(rows) > MAX_ROWS:
                raise too_large(place)
    filled = {number: cells for number, cells in rows.items() if any(cell.text for cell in cells)}
    return Sheet(place, filled, columns={key: header for key, (header, _, _) in _QUANTITIES.items()})


def read_json(path: Path, encoding: str | None, findings: Findings) -> tuple[dict[str, Sheet], Options]:
    content = read_text(path, MAX_TABLE_BYTES, encoding)
    text = content.text
    try:
        data = json.loads(text, parse_int=float)
        options = data["options"] if isinstance(data.get("options"), dict) else {}
        entries = {"streams": data["streams"], "utilities": data.get("utilities") or []}
        sheets = {t: _json_sheet(f"{path}, {t}", keys, entries[t], options) for t, keys in _KEYS.items()}
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON ({error.msg}); mend it") from None
    except (AttributeError, KeyError, TypeError, RecursionError):
        layout = '{"streams": [{"name": ..., "t_supply": ..., "t_target": ..., "heat_flow": ...}]}'
        raise InputError(f"{path}: this is not an OpenPinch problem; it should read {layout}") from None
    if '"dt_cont_multiplier"' in text:
        findings.warn(
            str(path), "a zone's dt_cont_multiplier is not applied; each stream keeps its own dt_cont"
        )
    return {t: replace(s, guessed_encoding=content.guessed_encoding) for t, s in sheets.items()}, options


def _option(options: Options, *names: str) -> Any:
    value = next((options[name] for name in names if options.get(name) not in (None, "")), None)
    with suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value


def _number(place: str, options: Options, findings: Findings, *names: str) -> float | None:
    value = _option(options, *names)
    if value is None or (isinstance(value, float) and 0 <= value < float("inf")):
        return value
    findings.fault(f"{place}, option {names[-1]}", f"{quoted(value)} is not a positive number; mend it")
    return None


def _period_weights(options: Options) -> dict[str, Any]:
    names, weights = options.get("PROBLEM_PERIOD_IDS"), options.get("PROBLEM_PERIOD_WEIGHTS")
    if not isinstance(names, list) or len(names) < 2:
        return {}
    is_given = isinstance(weights, list) and all(isinstance(weight, float) for weight in weights)
    shares = weights if isinstance(weights, list) and is_given and sum(weights) > 0 else [1.0] * len(names)
    periods = zip((_cell(name, "", None).text for name in names), shares, strict=False)
    return {"periods": {name: {"weight": share / sum(shares)} for name, share in periods}}


def adapt(place: str, tables: Tables, options: Options, findings: Findings) -> dict[str, Any]:
    """Put the rows in our conventions, and return the settings that the options imply."""
    streams, utilities = tables["streams"] or [], tables["utilities"] or []
    film = _number(place, options, findings, "THERMAL_HTC", "HTC")
    price = _number(place, options, findings, "COSTING_UTILITY_PRICE", "UTILITY_PRICE")
    contribution_k = _number(place, options, findings, "THERMAL_DT_CONT", "DT_CONT")
    for row in streams:
        row.values.setdefault("stream", f"S{row.number}")
        if row.faulty.isdisjoint(HEAT_COLUMNS) and not row.get("cp_kw_k"):
            row.values.setdefault("duty_kw", 0.0)
        if row.get("t_in_c") == row.get("t_out_c"):
            row.values["kind"] = "hot" if row.get("duty_kw", 0) < 0 else "cold"
        if "duty_kw" in row.values:
            row.values["duty_kw"] = abs(row.get("duty_kw"))
    taken = {row.get("stream") for row in streams}
    for row in map(face, utilities):
        if (name := row.get("utility")) in taken or name is None:
            row.values["utility"] = f"{name or 'Utility'} (row {row.number})"
        taken.add(row.get("utility"))
        if price is not None:
            row.values.setdefault("price_per_kw_yr", PerHourRun(price / 1000))
    for row in (*streams, *utilities) if film else ():
        row.values.setdefault("h_kw_m2k", film)
    default_k = DEFAULT_CONTRIBUTION_K if contribution_k is None else contribution_k
    bare = [r for r in streams if "dt_contribution_k" not in r.values and r.get("duty_kw") != 0]
    if bare and contribution_k is None:
        names = listed(row.get("stream") for row in bare)
        findings.warn(
            place, f"{names}: without a contribution, each takes half of dt_min, {default_k:g} K unless set"
        )
    for row in (*streams, *utilities) if default_k == 0 else ():
        row.values.setdefault("dt_contribution_k", 0.0)
    implied = {
        key: value for key, names in _SETTINGS.items() if (value := _option(options, *names)) is not None
    }
    if implied.get("economics.interest"):
        implied["economics.annualise"] = "annuity"
    return {"dt_min": 2 * (default_k or DEFAULT_CONTRIBUTION_K), **implied, **_period_weights(options)}
