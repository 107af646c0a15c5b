"""What a header means: by the names that engineers use, or by the `columns` setting."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from henmodel.inputs.tables.columns import LONGEST_SYMBOL, Column, squeezed
from henmodel.inputs.tables.sheets import Cell
from henmodel.inputs.tables.units import unit_powers

IGNORE = "ignore"
LONGEST_HEADER = 120
NO_UNIT = re.compile(r"[\s()\[\]–—-]*(units?|text|name)?[\s()\[\]:]*", re.IGNORECASE)
_WORD = re.compile(r"[^\W_º]+")
_LEAD_IN = re.compile(r"^[)\]]?[\s,:/_.*?#-]*(in\s+)?", re.IGNORECASE)
_OTHER_SYMBOL = re.compile(rf"(?!min|max|avg)\w{{1,{LONGEST_SYMBOL}}} ?(?=[(\[])", re.IGNORECASE)
_BRACKET = re.compile(r"[(\[].*")


class Reading(NamedTuple):
    column: Column
    unit: str
    overrules: bool = False
    """The settings give this unit, whatever the file says."""
    default_unit: str = ""
    """For a file that states none."""


def unit_in(header: str) -> str:
    """The unit that a header ends in, whatever its words; empty if it has none."""
    starts = (mark.end() - (mark[0] in "([") for mark in re.finditer(r"[(\[]|[,/] | in ", header))
    return next((header[start:] for start in starts if unit_powers(header[start:])), "")


def _without_symbol(label: str, rest: str) -> str:
    """As in Supply temperature T1 (K)."""
    symbol = _OTHER_SYMBOL.match(rest) if len(label) > 2 * LONGEST_SYMBOL else None
    return rest[symbol.end() :] if symbol and unit_powers(rest[symbol.end() :]) else rest


def _by_name(header: str, columns: Sequence[Column]) -> list[Reading]:
    """Each column that the header may name, with the text that is left over as its unit."""
    if len(header) > LONGEST_HEADER or not header or header[0].isdigit():
        return []
    whole = squeezed(header)
    if clean := [Reading(c, c.unit) for c in columns if whole == c.key_label and "%" not in header]:
        return clean
    for word in reversed(list(_WORD.finditer(header))):
        label, after = squeezed(header[: word.end()]), header[word.end() :]
        named = [column for column in columns if label in column.spellings]
        if not named:
            continue
        rest = "" if NO_UNIT.fullmatch(after) else _without_symbol(label, _LEAD_IN.sub("", after).strip())
        is_remark = rest.startswith(("(", "["))
        is_unit = is_remark or after.startswith(",") or unit_powers(rest) is not None
        found = [
            Reading(column, rest if column.content == "number" else "")
            for column in named
            if not rest or (is_unit if column.content == "number" else is_remark)
        ]
        if found:
            return found
    return []


def as_mapped(header: str, ours: str, columns: Sequence[Column]) -> list[Reading]:
    """A unit written with `ours` comes first, then the file's own, then that of our key."""
    bare = _BRACKET.sub("", ours)
    keyed = [column for column in columns if squeezed(bare) == column.key_label]
    readings = [Reading(c, ours[len(bare) :], default_unit=c.unit) for c in keyed] or _by_name(ours, columns)
    return [r._replace(overrules=True) if r.unit else r._replace(unit=unit_in(header)) for r in readings]


def _spelling(header: str) -> str:
    return squeezed(header) or header


@dataclass(frozen=True)
class Vocabulary:
    columns: Sequence[Column]
    mapping: Mapping[str, str] = field(default_factory=dict)
    """A header of the file to one of ours; a later entry outranks an earlier one."""
    others: Sequence[Column] = ()
    """The columns of another table that shares the sheet."""

    @cached_property
    def _entries(self) -> dict[str, str]:
        return {_spelling(header): header for header in self.mapping}

    def entry(self, header: str) -> str | None:
        """The key of the mapping that names a header, with or without its unit."""
        if not header or not self.mapping:
            return None
        spellings = (_spelling(header), _spelling(_BRACKET.sub("", header)))
        return next((self._entries[spelling] for spelling in spellings if spelling in self._entries), None)

    def readings(self, header: str) -> list[Reading]:
        entry = self.entry(header)
        if entry is None:
            return _by_name(header, self.columns)
        if self.mapping[entry].lower() == IGNORE:
            return []
        # One mapping serves every table, so an entry for another table leaves this one's header as it is.
        return as_mapped(header, self.mapping[entry], self.columns) or _by_name(header, self.columns)

    def is_left_on_purpose(self, header: str) -> bool:
        entry = self.entry(header)
        is_ignored = entry is not None and self.mapping[entry].lower() == IGNORE
        return is_ignored or bool(Vocabulary(self.others, self.mapping).readings(header))

    def score(self, cells: list[Cell]) -> int:
        """How many of the table's columns a row names."""
        return len({found[0].column.key for cell in cells if (found := self.readings(cell.text))})
