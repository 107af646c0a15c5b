"""One validated problem: a plant, today's network and the settings."""

from collections.abc import Mapping
from dataclasses import dataclass

from frozendict import frozendict

from henmodel.case.network import Network
from henmodel.case.settings import Settings
from henmodel.case.streams import Profile, Stream, Utility


@dataclass(frozen=True)
class Hardware:
    """An existing exchanger's metal. A fraction left as None falls back on the settings."""

    area_m2: float | None = None
    shells: int = 1
    relocatable: bool = True
    add_fraction: float | None = None
    reduce_fraction: float | None = None


@dataclass(frozen=True)
class Case:
    """Its streams and utilities already hold the `prices`, `emissions`, `capacities` and `fouling` set."""

    name: str
    streams: Mapping[str, Stream]
    utilities: Mapping[str, Utility]
    today: Network
    hardware: Mapping[str, Hardware]
    settings: Settings
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for table in ("streams", "utilities", "hardware"):
            object.__setattr__(self, table, frozendict(getattr(self, table)))

    @property
    def is_retrofit(self) -> bool:
        return bool(self.today.exchangers)

    def profile(self, name: str) -> Profile:
        return (self.streams.get(name) or self.utilities[name]).profile

    def may_split(self, stream: str) -> bool:
        splittable = self.settings.splittable
        return self.settings.limits.new_splits != 0 and (splittable is None or stream in splittable)

    def may_relocate(self, exchanger: str) -> bool:
        free = self.hardware[exchanger].relocatable and exchanger not in self.settings.pinned
        return free and self.settings.limits.relocations != 0

    def may_remove(self, exchanger: str) -> bool:
        return self.settings.limits.removals != 0 and exchanger not in self.settings.pinned
