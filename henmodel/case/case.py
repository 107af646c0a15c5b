"""One validated problem: a plant, today's network and the settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from frozendict import frozendict

from henmodel.case.network import Network
from henmodel.case.settings import ExchangerType, Settings
from henmodel.case.streams import Kind, Profile, Stream, Utility


@dataclass(frozen=True)
class Hardware:
    """An existing exchanger's metal. What is left as None falls back on the settings."""

    area_m2: float | None = None
    shells: int = 1
    relocatable: bool = True
    add_fraction: float | None = None
    reduce_fraction: float | None = None
    type: ExchangerType | None = None
    tube_side: Kind | None = None
    hot_dp_kpa: float | None = None
    cold_dp_kpa: float | None = None
    inserts: bool = False
    """It has them already. On its own match, their effect is in its drops and film factors."""
    hot_h_factor: float = 1.0
    """Its film coefficient at today's flow, against the stream's; earlier work may have changed it."""
    cold_h_factor: float = 1.0
    original_area_m2: float | None = None
    """Its area before any was added inside its shells or taken out of use; those limits count from it."""
    shells_assumed: bool = False
    """Its table left the count of shells open."""


@dataclass(frozen=True)
class Period:
    """One way in which the plant runs. A stream that is off is missing."""

    name: str
    weight: float
    """Its share of the year."""
    streams: Mapping[str, Stream]
    utilities: Mapping[str, Utility]

    def __post_init__(self) -> None:
        for table in ("streams", "utilities"):
            object.__setattr__(self, table, frozendict(getattr(self, table)))


@dataclass(frozen=True)
class Survey:
    """The plant as its files give it. This fixes the existing hardware, whatever the conditions later."""

    periods: tuple[Period, ...]
    network: Network
    idle: Mapping[str, Hardware] = frozendict()
    """The exchangers that the present conditions leave without any duty."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "idle", frozendict(self.idle))


@dataclass(frozen=True)
class Case:
    """Its streams and utilities already hold the settings that change them, such as `prices` and `flow`."""

    name: str
    streams: Mapping[str, Stream]
    """With periods: every stream that runs in any, as it is in one of them."""
    utilities: Mapping[str, Utility]
    today: Network
    hardware: Mapping[str, Hardware]
    settings: Settings
    warnings: tuple[str, ...] = ()
    periods: tuple[Period, ...] = ()
    survey: Survey | None = None
    """Given if the conditions are not the files' own; today's duties then come from simulating."""

    def __post_init__(self) -> None:
        for table in ("streams", "utilities", "hardware"):
            object.__setattr__(self, table, frozendict(getattr(self, table)))

    @property
    def is_retrofit(self) -> bool:
        return bool(self.hardware)

    @cached_property
    def operating(self) -> tuple[Period, ...]:
        """The periods. A case without any has one, named ""."""
        return self.periods or (Period("", 1.0, self.streams, self.utilities),)

    @cached_property
    def _by_period(self) -> dict[str, "Case"]:
        return {
            p.name: replace(
                self, streams=p.streams, utilities=p.utilities, today=self.today.in_period(p.name), periods=()
            )
            for p in self.periods
        }

    def in_period(self, name: str) -> "Case":
        """One period's streams, utilities and duties, as a case without periods."""
        return self._by_period[name] if self.periods else self

    def as_surveyed(self) -> "Case":
        """The case under the conditions that fixed its hardware."""
        if self.survey is None:
            return self
        first, *_ = periods = self.survey.periods
        return replace(
            self,
            streams={name: stream for period in periods for name, stream in period.streams.items()},
            utilities=first.utilities,
            today=self.survey.network,
            hardware={**self.hardware, **self.survey.idle},
            periods=periods if first.name else (),
            survey=None,
        )

    def profile(self, name: str) -> Profile:
        return (self.streams.get(name) or self.utilities[name]).profile

    def contribution_k(self, name: str) -> float:
        """A stream's or utility's part of the closest approach."""
        given_k = (self.streams.get(name) or self.utilities[name]).dt_contribution_k
        return self.settings.dt_min / 2 if given_k is None else given_k

    def is_multipass(self, exchanger: str | None) -> bool:
        """Any name but an existing exchanger's stands for a new one."""
        own = self.hardware.get(exchanger or "", Hardware()).type
        return (own or self.settings.exchanger_type) == "shell_and_tube"

    def may_split(self, stream: str) -> bool:
        splittable = self.settings.splittable
        return self.settings.limits.new_splits != 0 and (splittable is None or stream in splittable)

    def may_relocate(self, exchanger: str) -> bool:
        free = self.hardware[exchanger].relocatable and exchanger not in self.settings.pinned
        return free and self.settings.limits.relocations != 0

    def may_remove(self, exchanger: str) -> bool:
        return self.settings.limits.removals != 0 and exchanger not in self.settings.pinned

    def may_take_inserts(self, exchanger: str | None) -> bool:
        settings, own = self.settings, self.hardware.get(exchanger or "")
        offered = settings.inserts.h_factor is not None and settings.limits.inserts != 0
        return offered and own is not None and own.tube_side is not None and not own.inserts
