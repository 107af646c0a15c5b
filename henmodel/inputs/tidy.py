"""Rows as site surveys give them, made into rows that each stream and utility can be built from."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count

from henmodel.inputs.findings import Findings, listed, quoted
from henmodel.inputs.plant.streams import SAME_TEMPERATURE_K, direction, has_no_heat, rows_by_stream
from henmodel.inputs.plant.utilities import RAISED
from henmodel.inputs.tables.rows import PerHourRun, Row

Tables = dict[str, list[Row] | None]
_ENDS = frozenset(("t_in_c", "t_out_c"))


def _free_names(name: str, taken: Collection[str]) -> Iterator[str]:
    return (numbered for k in count(2) if (numbered := f"{name} #{k}") not in taken)


def _name_by_area(rows: list[Row], piped: Collection[str], findings: Findings) -> None:
    """One name in two plant areas is two streams, unless today's network shows it running through both."""
    area, areas = None, defaultdict[str, set[str | None]](set)
    for row in rows:
        area = row.get("plant_area", area)
        if area is not None:
            row.values["plant_area"] = area
            areas[row.get("stream")].add(area)
    shared = [r for r in rows if len(areas[r.get("stream")]) > 1 and r.get("stream").casefold() not in piped]
    for row in (row for row in shared if "plant_area" in row.values):
        row.values["stream"] = f"{row.get('stream')} ({row.get('plant_area')})"
    if shared:
        names = listed(row.get("stream") for row in shared)
        findings.warn(shared[0].sheet, f"a name that is in several plant areas is a stream in each: {names}")


def _continues(chain: list[Row], row: Row) -> bool:
    last = chain[-1]
    if abs(row.get("t_in_c") - last.get("t_out_c")) > SAME_TEMPERATURE_K or row.values == last.values:
        return False
    kinds = {direction(each) or each.get("kind") for each in (*chain, row)}
    shared = (kinds, *({each.get(key) for each in (*chain, row)} for key in ("dt_contribution_k", "soft")))
    return all(len(values - {None}) < 2 for values in shared)


def _chains(rows: list[Row]) -> list[list[Row]]:
    """The rows of one name, grouped into runs of segments that meet."""
    sign = -1 if any((direction(row) or row.get("kind")) == "hot" for row in rows) else 1
    chains: list[list[Row]] = []
    for row in sorted(rows, key=lambda row: sign * (row.get("t_in_c") + row.get("t_out_c"))):
        if chain := next((chain for chain in reversed(chains) if _continues(chain, row)), None):
            chain.append(row)
        else:
            chains.append([row])
    return sorted(chains, key=lambda chain: min(row.number for row in chain))


def _number_repeats(rows: list[Row], findings: Findings) -> None:
    groups: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.get("stream"), row.get("period")].append(row)
    taken, repeated = {name for name, _ in groups}, []
    for (name, _), own in groups.items():
        if own[1:] and all(row.values.keys() >= _ENDS for row in own):
            for chain, numbered in zip(_chains(own)[1:], _free_names(name, taken), strict=False):
                repeated.append(numbered)
                for row in chain:
                    row.values["stream"] = numbered
    if repeated:
        cause = "rows of one name that don't meet end to end are taken as separate streams"
        findings.warn(rows[0].sheet, f"{cause}: {listed(repeated)}")


def _without_idle(rows: list[Row], utilities: Collection[str], findings: Findings) -> list[Row]:
    def is_idle(row: Row) -> bool:
        return has_no_heat(row) and row.get("stream") not in utilities

    idle = [row for row in rows if is_idle(row)]
    if idle and len(idle) == len(rows):
        findings.fault(idle[0].sheet, "it has no stream with a duty; add one")
    elif idle:
        names = listed(f"{row.get('stream')} (row {row.number})" for row in idle)
        findings.warn(idle[0].sheet, f"streams of no duty are left out: {names}")
    return [row for row in rows if not is_idle(row)]


def _make_isothermal(rows: list[Row], streams: Collection[str], findings: Findings) -> None:
    open_ended = [r for r in rows if len(_ENDS & r.values.keys()) == 1 and _ENDS.isdisjoint(r.faulty)]
    if open_ended := [row for row in open_ended if row.get("utility") not in streams]:
        for row in open_ended:
            row.values |= dict.fromkeys(_ENDS, row.get("t_in_c", row.get("t_out_c")))
        names = listed(row.get("utility", "") for row in open_ended)
        findings.warn(rows[0].sheet, f"utilities with only one temperature are taken as isothermal: {names}")


def _warn_of_near_names(rows: list[Row], findings: Findings) -> None:
    """Segments or periods of one stream would otherwise part unnoticed."""
    first: dict[tuple[str | None, str], str] = {}
    for row in rows:
        name = row.get("stream")
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if (other := first.setdefault((row.get("plant_area"), plain), name)) != name:
            cause = f"{quoted(name)} and {quoted(other)} are read as two streams"
            findings.warn(row.at("stream"), f"{cause}; if they are one, spell them alike")


def has_negative_contribution(row: Row) -> bool:
    return bool(row.get("dt_contribution_k", 0.0) < 0)


def _report_negative_contributions(rows: list[Row], findings: Findings) -> None:
    """Some studies use them to shape their targets, but no exchanger works at a negative approach."""
    for row in filter(has_negative_contribution, rows):
        findings.gap(row.at("dt_contribution_k"), "it is negative; to design a network, give 0 or more")


def _negated(value: float | PerHourRun) -> float | PerHourRun:
    return PerHourRun(-value.amount) if isinstance(value, PerHourRun) else 0.0 - value


def face(row: Row) -> Row:
    """A utility's row with its hotter end first if it is hot, and last if it is cold."""
    if {"t_in_c", "t_out_c", "kind"} <= row.values.keys():
        ends_c = sorted((row.get("t_in_c"), row.get("t_out_c")), reverse=row.get("kind") != "cold")
        row.values["t_in_c"], row.values["t_out_c"] = ends_c
    return row


def _both_ways(rows: list[Row], exchangers: list[Row], findings: Findings) -> Iterator[Row]:
    """A level that is used and raised is a hot utility, and a cold one that earns what the other costs."""
    names = []
    for row in rows:
        if row.get("kind") != "both" or "utility" not in row.values:
            yield row
            continue
        name = row.get("utility")
        names.append(name + RAISED)
        credits = {key: _negated(row.get(key, 0.0)) for key in ("price_per_kw_yr", "co2_t_per_kw_yr")}
        yield face(row.copied(kind="hot"))
        yield face(row.copied(kind="cold", utility=name + RAISED, **credits))
        for exchanger in exchangers:
            if exchanger.get("cold", "").casefold() == name.casefold():
                exchanger.values["cold"] = name + RAISED
    if names:
        cause = "a utility of kind both can also be raised, for a credit of its price"
        findings.warn(rows[0].sheet, f"{cause}: {listed(names)}; set that name's price if it is worth less")


def tidy(tables: Tables, is_loose: bool, findings: Findings) -> None:
    """`is_loose` is for a file that was not written as a case: what would be a slip there is a habit here."""
    utilities, exchangers = tables["utilities"] or [], tables["exchangers"] or []
    if tables["streams"]:
        for number, row in enumerate(tables["streams"], 1):
            if "stream" not in row.headers:
                row.values["stream"] = f"S{number}"
        rows = [row for own in rows_by_stream(tables["streams"], findings).values() for row in own]
        rows.sort(key=lambda row: row.number)
        sides = {row.get(side, "").casefold() for row in exchangers for side in ("hot", "cold")}
        _warn_of_near_names(rows, findings)
        _name_by_area(rows, sides, findings)
        if is_loose:
            rows = _without_idle(rows, {row.get("utility") for row in utilities}, findings)
            _number_repeats(rows, findings)
        tables["streams"] = rows or None
    streams = tables["streams"] or []
    if is_loose:
        _make_isothermal(utilities, {row.get("stream") for row in streams}, findings)
    _report_negative_contributions(streams + utilities, findings)
    if utilities:
        tables["utilities"] = list(_both_ways(utilities, exchangers, findings))
