"""Numbers as people write them: decimal commas, thousands separators, a unit after the digits."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Literal

from henmodel.inputs.findings import Findings, quoted
from henmodel.inputs.size_limits import MAX_MAGNITUDE

DecimalMark = Literal[".", ","]
_LOOKALIKES = str.maketrans("−–‐‑’＋－．，０１２３４５６７８９", "----'+-.,0123456789")
_NUMERAL = re.compile(r"([-+]?)([.,]?[0-9](?:[0-9.,'_]| (?=[0-9]))*)([eE][-+]?[0-9]{1,3})?")
_CURRENCY = re.compile(r"^([-+]?)([$€£]) ?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_NON_FINITE = re.compile(r"[-+]?(\.?inf(inity)?|\.?nan|∞)", re.IGNORECASE)
_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(([, '_])[0-9]{2,3})*[, '_][0-9]{3})(\.[0-9]*)?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([. '_][0-9]{3})+)(,[0-9]+)?"),
}


def _parts(text: str) -> tuple[str, str, str, str] | None:
    """Sign, digits with their separators, exponent, and whatever follows."""
    text = " ".join(text.translate(_LOOKALIKES).split()).removeprefix("'")
    currency = _CURRENCY.match(text)
    match = _NUMERAL.match(_CURRENCY.sub(r"\1", text))
    if match is None:
        return None
    rest = (currency[2] if currency else "") + match.string[match.end() :].strip()
    return match[1], match[2], match[3] or "", rest


def is_numeral(text: str) -> bool:
    parts = _parts(text)
    return parts is not None and not parts[3]


def _possible_marks(digits: str, exponent: str) -> list[DecimalMark]:
    marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(digits)]
    # Nobody groups thousands in front of an exponent.
    return [mark for mark in marks if mark in digits] or marks if exponent else marks


def _proven_marks(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that some text proves to be in use."""
    marks = (_possible_marks(parts[1], parts[2]) for parts in map(_parts, texts) if parts)
    return {possible[0] for possible in marks if len(possible) == 1}


def decimal_mark_by_column(
    place: str, columns: Mapping[str, list[str]], delimiter: str, findings: Findings
) -> dict[str, DecimalMark | None]:
    """What each column's own numbers prove, or else the whole table's, or else the comma as delimiter."""
    proven = {header: _proven_marks(texts) for header, texts in columns.items()}
    in_table: set[DecimalMark] = set().union(*proven.values())
    marks: dict[str, DecimalMark | None] = {}
    for header, texts in columns.items():
        candidates = proven[header] or in_table
        if not candidates and delimiter == "," and not any("," in text for text in texts):
            candidates = {"."}
        mark = marks[header] = next(iter(candidates)) if len(candidates) == 1 else None
        # A column pasted from elsewhere may not follow the rest of its table.
        unsure = (t for t in texts if _EITHER.fullmatch(t.lstrip("-+")) and "," in (mark, t[-4]))
        if mark and not proven[header] and (text := next(unsure, None)):
            reading = f"{quoted(text)} is read as {read_number(text, mark)[0]:g}, going by the other columns"
            findings.warn(f"{place}, column {header}", f"{reading}; if that is wrong, retype the column")
    return marks


def checked(number: float) -> float:
    if not math.isfinite(number):
        raise ValueError(f"{number} is not a finite number; give a real value")
    if abs(number) > MAX_MAGNITUDE or 0 < abs(number) < 1 / MAX_MAGNITUDE**2:
        raise ValueError(f"{number:g} is beyond any real plant; check the value and its unit")
    return number


def read_number(text: str, mark: DecimalMark | None) -> tuple[float, str]:
    """The number and the text after it. `mark` settles 1,234 and 1.234; ValueError gives cause and remedy."""
    if _NON_FINITE.fullmatch(text.strip()):
        raise ValueError(f"{quoted(text)} is not a finite number; give a real value")
    sign, digits, exponent, rest = _parts(text) or ("", "", "", "")
    marks = _possible_marks(digits, exponent)
    if not digits or not marks:
        raise ValueError(f"{quoted(text)} is not a number; write it like 1234.5")
    if len(marks) == 1 or not _EITHER.fullmatch(digits):
        mark = marks[0]
    elif mark is None:
        whole, part = digits[:-4], digits[-3:]
        raise ValueError(
            f"{quoted(text)} is ambiguous, as its {digits[-4]!r} may be a decimal mark or a thousands "
            f"separator; write {whole}{part} or {digits}0"
        )
    plain = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    return checked(float(sign + plain + exponent)), rest
