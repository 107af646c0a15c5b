"""Which code page a file is in. It does not say so itself, and only its few accented words show it."""

import codecs
import locale
import re

WESTERN = "cp1252"
CODE_PAGES = (
    *(WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "big5hkscs", "cp850", "mac_roman"),
)
MOST_CELLS_JUDGED = 200
# A few words prove little, so the machine's own page is kept unless another fits this many times better.
DOUBT_FACTOR = 2.5
_CELL = re.compile(rb"[^,;\t\r\n]+")
_DEGREES = re.compile(r"[°º] ?[CF]\b|℃")
_ODD_IN_A_WORD = re.compile(
    r"\ufffd|(?<=[^\W\d])[^\w\s\x00-\x7f\u0e00-\u0e7f\u2010-\u2027\u3000-\u30ff\uff00-\uff20](?=[^\W\d])"
)
_UNIT_SIGNS = re.compile("[°º²³·µ€£–’\xa0]")
_WESTERN_WORDS = re.compile(
    "(?:[\x00-\x7f]|[àáâãäåæçèéêëíîïñòóôõöøœùúûüß]{1,2}(?![^\x00-\x7f]))*", re.IGNORECASE
)


def guess_code_page(data: bytes) -> str:
    cells = [cell for cell in _CELL.findall(data) if not cell.isascii()][:MOST_CELLS_JUDGED]

    def sense(page: str) -> tuple[int, int]:
        """The right page shows the degree signs, and few odd symbols among the letters."""
        text = b" ".join(cells).decode(page, "replace")
        return len(_DEGREES.findall(text)), -len(_ODD_IN_A_WORD.findall(_UNIT_SIGNS.sub("", text)))

    most = max(map(sense, CODE_PAGES))
    pages = [page for page in CODE_PAGES if sense(page) == most]
    words = [cell for cell in cells if not _UNIT_SIGNS.sub("", cell.decode(pages[0], "replace")).isascii()]
    if not words:
        return pages[0]
    own = codecs.lookup(locale.getencoding()).name
    as_western = _UNIT_SIGNS.sub(" ", b" ".join(words).decode(WESTERN, "replace"))
    if WESTERN in pages and own not in CODE_PAGES[1:] and _WESTERN_WORDS.fullmatch(as_western):
        return WESTERN
    import chardet  # Slow to load, and seldom needed.

    fits = {
        codecs.lookup(name).name: found["confidence"]
        for found in chardet.detect_all(b" ".join(words), ignore_threshold=True, include_encodings=pages)
        if (name := found["encoding"])
    }
    weights = {page: fits.get(codecs.lookup(page).name, 0.0) for page in pages}
    return max(pages, key=lambda page: weights[page] * (DOUBT_FACTOR if page == own else 1))
