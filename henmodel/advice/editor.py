"""Takes changes of structure back out of a design, towards today's network."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count

from henmodel.advice import pipework
from henmodel.advice.pipework import Pipes
from henmodel.case.network import Network, Pipe, unused_prefix


class Editor:
    """One period's network, beside today's."""

    def __init__(self, network: Network, today: Network) -> None:
        self.units, self.units_today = ({e.name: e for e in each.exchangers} for each in (network, today))
        self.pipes, self.pipes_today = map(self._by_stream, (network, today))
        prefix = unused_prefix("#", (pipe.source for pipe in (*network.pipes, *today.pipes)))
        self._junctions = (f"{prefix}{number}" for number in count())

    @staticmethod
    def _by_stream(network: Network) -> dict[str, Pipes]:
        streams: dict[str, dict[tuple[str, str], float]] = {}
        for pipe in network.pipes:
            streams.setdefault(pipe.stream, {})[pipe.source, pipe.target] = pipe.fraction
        return dict(streams)

    def network(self) -> Network:
        pipes = (
            Pipe(stream, *ends, flow) for stream, each in self.pipes.items() for ends, flow in each.items()
        )
        return Network(tuple(self.units.values()), tuple(pipes))

    def _holds(self, stream: str, node: str) -> bool:
        return any(source == node for source, _ in self.pipes.get(stream, ()))

    def _take_out(self, stream: str, name: str) -> None:
        if self._holds(stream, name):
            self.pipes[stream] = pipework.without(self.pipes[stream], name, next(self._junctions))

    def delete(self, name: str) -> None:
        self.units.pop(name, None)
        for stream in self.pipes:
            self._take_out(stream, name)

    def rename(self, names: Mapping[str, str]) -> None:
        """Inserts stay behind, since they belong to the hardware."""
        self.units = {
            names.get(old, old): replace(unit, name=names[old], inserts=False) if old in names else unit
            for old, unit in self.units.items()
        }
        self.pipes = {stream: pipework.relabelled(pipes, names) for stream, pipes in self.pipes.items()}

    def drop_inserts(self, name: str) -> None:
        self.rename({name: name})

    def close(self, stream: str, pipe: tuple[str, str]) -> None:
        if pipe in self.pipes.get(stream, ()):
            self.pipes[stream] = pipework.closed(self.pipes[stream], pipe)

    def place(self, stream: str, name: str, model: Pipes, way: int) -> None:
        self._take_out(stream, name)
        self.pipes[stream] = pipework.placed_like(self.pipes[stream], model, name, self.units)[-way]

    def into_series(self, stream: str, name: str, way: int) -> None:
        if self._holds(stream, name):
            self.place(stream, name, self.pipes[stream], way)

    def as_today(self, name: str, way: int) -> None:
        """Back on its own match, between the same neighbours."""
        unit, own = self.units.get(name), self.units_today.get(name)
        if own is None:
            self.delete(name)
            return
        if unit is None or unit.match != own.match:
            self.delete(name)
            self.units[name] = replace(own, duty_kw=own.duty_kw / 10)
        for stream in filter(self.pipes.__contains__, own.match):
            self.place(stream, name, self.pipes_today[stream], way)

    def as_piped_today(self, name: str, way: int) -> None:
        """Back on its own match, with today's branches on its streams."""
        self.as_today(name, way)
        for stream in self.units[name].match if name in self.units else ():
            self.reorder(stream, way)

    def reorder(self, stream: str, way: int) -> None:
        """Today's pipework, less the exchangers that have left, and with those that have come."""
        if stream not in self.pipes:
            return
        model, self.pipes[stream] = self.pipes[stream], self.pipes_today[stream]
        here = [name for name in pipework.nodes_of(model) if name in self.units]
        for name in pipework.nodes_of(self.pipes[stream]):
            if name in self.units_today and name not in here:
                self._take_out(stream, name)
        for name in here:
            if not self._holds(stream, name):
                self.place(stream, name, model, way)

    def restore(self, streams: Collection[str]) -> None:
        """Exactly as today, on streams that exchange heat with no others."""
        for name in [
            name for name, unit in self.units.items() if any(side in streams for side in unit.match)
        ]:
            del self.units[name]
        for name, unit in self.units_today.items():
            if any(side in streams for side in unit.match):
                if name in self.units:
                    self.rename({name: f"{next(self._junctions)}{name}"})
                self.units[name] = unit
        self.pipes |= {stream: pipes for stream, pipes in self.pipes_today.items() if stream in streams}
