"""What each stream loses on its way through the exchangers, and what its pump then costs."""

import math
from collections.abc import Iterable, Iterator, Mapping

from henmodel.case.case import Case
from henmodel.case.network import TARGET, Network
from henmodel.network.economics import period_key
from henmodel.network.rating import Rating
from henmodel.network.shells import Equipment

DROP_TOLERANCE = 1e-5


def streams_with_drops(case: Case) -> list[str]:
    settings = case.settings
    named = {*settings.shell_dp_kpa, *settings.limits.pressure_drop_kpa}
    for unit in case.today.exchangers:
        hardware = case.hardware[unit.name]
        named.update(
            s for s, kpa in zip(unit.match, (hardware.hot_dp_kpa, hardware.cold_dp_kpa), strict=True) if kpa
        )
    return [name for name in case.streams if name in named]


class Paths:
    """The ways that some streams take in each period."""

    def __init__(self, case: Case, network: Network, rating: Rating, streams: Iterable[str]) -> None:
        self._routes = []
        for stream in streams:
            side = int(case.streams[stream].kind == "cold")
            for period, rated in rating.by_period.items():
                if stream in rated.traces:
                    pipes = [p for p in network.in_period(period).pipes if p.stream == stream]
                    nodes = [
                        (node, [p.source for p in pipes if p.target == node], rated.exchangers.get(node))
                        for node in rated.traces[stream].spans
                    ]
                    self._routes.append((period_key(period, stream), side, nodes))

    def drops_kpa(self, equipment: Mapping[str, Equipment]) -> dict[str, float]:
        """Along the worst path, by `period_key`."""
        drops = {}
        for key, side, nodes in self._routes:
            lost: dict[str, float] = {}
            for node, sources, job in nodes:
                lost[node] = max([lost[source] for source in sources], default=0.0)
                lost[node] += equipment[node].drop_kpa(job, side) if job else 0.0
            drops[key] = lost[TARGET]
        return drops


def worst_drop_kpa(case: Case, drops_kpa: Mapping[str, float], stream: str) -> float:
    return max(drops_kpa.get(period_key(period.name, stream), 0.0) for period in case.operating)


def excess_drops_kpa(case: Case, drops_kpa: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    """The streams that lose more than their pumps supply, and by how much."""
    for stream, most_kpa in case.settings.limits.pressure_drop_kpa.items():
        if most_kpa is not None and (kpa := worst_drop_kpa(case, drops_kpa, stream)) > most_kpa * (
            1 + DROP_TOLERANCE
        ):
            yield stream, kpa - most_kpa


def pump_cost(case: Case, stream: str, excess_kpa: float) -> float:
    """Infinite where the limit is hard."""
    costs = case.settings.costs.per_stream.get(stream)
    return math.inf if costs is None or costs.pump is None else costs.pump + costs.pump_per_kpa * excess_kpa
