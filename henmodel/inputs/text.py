"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from henmodel.errors import InputError
from henmodel.inputs.code_pages import guess_code_page

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")


@dataclass(frozen=True)
class Text:
    text: str
    guessed_encoding: str
    """Empty if the file is Unicode, or its encoding was given."""


def normalised(text: str) -> str:
    """One spelling for texts that look the same."""
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file")
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: it can't be read ({error.strerror}); check the path") from None
    if len(data) > most_bytes:
        raise InputError(
            f"{path}: it is above the limit of {most_bytes / 1e6:g} MB; keep only the case's data"
        )
    return data


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) / 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _refuse_damaged_utf8(path: Path, data: bytes) -> None:
    """Read in a code page for one stray byte's sake, all its other accents would be garbled."""
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    if len(_NOT_ASCII.findall(text)) >= 3 * strays:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{path}, line {line}: it has a byte that is not UTF-8 like the rest; retype that line"
        )


def read_text(path: Path, most_bytes: int, code_page: str | None = None) -> Text:
    """UTF-8, UTF-16 or UTF-32, or failing those a code page, given or guessed; lines end in a newline."""
    data = read_bytes(path, most_bytes)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a workbook, not text; save it as .xlsx or as CSV UTF-8")
    known = _unicode_encoding(data) or code_page
    if known is None:
        _refuse_damaged_utf8(path, data)
    encoding = known or guess_code_page(data)
    try:
        text = data.decode(encoding, "strict" if known else "replace").rstrip("\0\x1a")
    except LookupError:
        raise InputError(f"encoding: {encoding} is not a code page; write one such as cp1250") from None
    except UnicodeError:
        raise InputError(f"{path}: it is marked as {encoding} and is not; save it again as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: it holds zero bytes, so it is not plain text; save it again as UTF-8")
    return Text(re.sub("\r\r?\n|[\r\x85\u2028]", "\n", normalised(text)), "" if known else encoding)
