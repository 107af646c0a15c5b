"""Faults and warnings, gathered so that a user sees them all at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches

from henmodel.errors import InputError

MOST_FAULTS_SHOWN = 200
MOST_CHOICES_SHOWN = 12
MOST_NAMES_SHOWN = 5


def printable(text: str) -> str:
    """Text that can't move a terminal's cursor or start a new line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def closest(word: str, choices: Iterable[str]) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    return next((by_folded[match] for match in get_close_matches(word.casefold(), by_folded, 1)), None)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    names = list(choices)
    if near := closest(word, names):
        return f"did you mean {near}?"
    more = ", ..." * (len(names) > MOST_CHOICES_SHOWN)
    return f"use one of {', '.join(names[:MOST_CHOICES_SHOWN])}{more}" if names else "the case has none"


def listed(names: Iterable[str], most: int = MOST_NAMES_SHOWN) -> str:
    """The first few, and how many more."""
    distinct = list(dict.fromkeys(names))
    rest = len(distinct) - most
    return ", ".join(distinct[:most]) + f" and {rest:,} more" * (rest > 0)


@dataclass
class Findings:
    """Each line reads `place: cause; remedy`."""

    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    """The faults that only say what is missing, and so leave the energy targets to be found."""

    def fault(self, place: str, text: str) -> None:
        self.faults.append(printable(f"{place}: {text}"))

    def gap(self, place: str, text: str) -> None:
        self.fault(place, text)
        self.gaps.append(self.faults[-1])

    def warn(self, place: str, text: str) -> None:
        if (line := printable(f"{place}: {text}")) not in self.warnings[-1:]:
            self.warnings.append(line)

    def extend(self, other: "Findings") -> None:
        self.faults += other.faults
        self.warnings += other.warnings
        self.gaps += other.gaps

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Record an InputError and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.faults += map(printable, error.faults)

    def error(self) -> InputError:
        """The faults, with the warnings as its notes."""
        faults = list(dict.fromkeys(self.faults))
        rest = len(faults) - MOST_FAULTS_SHOWN
        error = InputError(*faults[:MOST_FAULTS_SHOWN], *[f"... and {rest:,} more faults"] * (rest > 0))
        for warning in self.warnings[:MOST_FAULTS_SHOWN]:
            error.add_note(warning)
        return error
