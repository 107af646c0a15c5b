"""The names that a plant defines, against which every reference is checked."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from henmodel.case.case import Case
from henmodel.case.settings import Match
from henmodel.case.streams import Kind

MAX_PERIODS = 24


@dataclass(frozen=True)
class Names:
    """A kind or match is None where its row has a fault."""

    streams: Mapping[str, Kind | None]
    utilities: Mapping[str, Kind | None]
    exchangers: Mapping[str, Match | None]
    periods: Mapping[str, str] = field(default_factory=dict)
    """Those that have rows of their own, and where the first is."""

    @classmethod
    def of(cls, case: Case) -> "Names":
        surveyed = case.as_surveyed()
        return cls(
            {name: stream.kind for name, stream in surveyed.streams.items()},
            {name: utility.kind for name, utility in case.utilities.items()},
            {exchanger.name: exchanger.match for exchanger in surveyed.today.exchangers},
            {period.name: "the tables" for period in surveyed.periods},
        )

    @cached_property
    def sides(self) -> Mapping[str, Kind | None]:
        return {**self.streams, **self.utilities}

    @cached_property
    def every(self) -> frozenset[str]:
        return frozenset((*self.sides, *self.exchangers))


def as_defined(name: str, defined: Collection[str]) -> str:
    """The one defined name that differs from this only in letter case; otherwise the name itself."""
    if name in defined:
        return name
    alike = [other for other in defined if other.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else name
