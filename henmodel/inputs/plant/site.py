"""A plant in every period that its tables describe."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from henmodel.case.settings import Match, Settings
from henmodel.case.streams import Kind
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.names import Names
from henmodel.inputs.plant.plant import Plant, read_plant
from henmodel.inputs.plant.tables import Tables, read_tables
from henmodel.inputs.tables.rows import Row


def merged(by_period: Mapping[str, Findings]) -> Findings:
    """Each line once. One that does not hold in every period says in which it does."""

    def lines(kind: str) -> list[str]:
        periods: dict[str, dict[str, None]] = defaultdict(dict)
        for period, findings in by_period.items():
            for line in getattr(findings, kind):
                periods[line][period] = None
        return [
            line if len(found) == len(by_period) else f"{line} (in period {', '.join(found)})"
            for line, found in periods.items()
        ]

    return Findings(lines("faults"), lines("warnings"))


@dataclass(frozen=True)
class Site:
    tables: Tables
    plants: Mapping[str, Plant]
    """By period; "" is the plant of the rows that name none, if they make one."""
    findings: Mapping[str, Findings]

    @cached_property
    def names(self) -> Names:
        streams: dict[str, Kind | None] = {}
        exchangers: dict[str, Match | None] = {}
        for plant in self.plants.values():
            streams |= plant.names.streams
            exchangers |= plant.names.exchangers
        utilities = next(iter(self.plants.values())).names.utilities
        return Names(streams, utilities, exchangers, self.tables.periods)

    def surveyed(self, settings: Settings, findings: Findings) -> dict[str, Plant]:
        """The periods that the tables describe, with their findings. The others come from simulating."""
        if not self.tables.periods:
            findings.extend(self.findings[""])
            return {"": self.plants[""]}
        if self.tables.periods.keys() - settings.periods.keys():
            return {}  # The settings have that fault, and any other would follow from it.
        sources = {
            name: name if name in self.plants else ""
            for name, period in settings.periods.items()
            if name in self.plants or (period.based_on is None and "" in self.plants)
        }
        findings.extend(merged({name: self.findings[source] for name, source in sources.items()}))
        return {name: self.plants[source] for name, source in sources.items()}


def _check_kinds(plants: Mapping[str, Plant], findings: Findings) -> None:
    first: dict[str, tuple[str, Kind]] = {}
    for period, plant in plants.items():
        for name, stream in plant.streams.items():
            other, kind = first.setdefault(name, (period, stream.kind))
            if kind != stream.kind:
                cause = f"{name} is {stream.kind} in {period} and {kind} in {other}"
                findings.fault(plant.stream_rows[name][0].place, f"{cause}; give the two their own names")


def read_site(rows: Mapping[str, list[Row] | None], findings: Findings) -> Site | None:
    """None if a whole table can't be read."""
    tables = read_tables(rows, findings)
    if tables is None:
        return None
    periods = [*tables.periods, *[""] * (tables.have_a_common_plant or not tables.periods)]
    own = {period: Findings() for period in periods}
    plants = {period: read_plant(tables.in_period(period, own[period]), own[period]) for period in periods}
    whole = {period: plant for period, plant in plants.items() if plant is not None}
    if len(whole) < len(plants):
        findings.extend(merged({period: own[period] for period in tables.periods or ("",)}))
        return None
    _check_kinds({period: plant for period, plant in whole.items() if period}, findings)
    return Site(tables, whole, own)
