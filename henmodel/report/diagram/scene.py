"""What one grid diagram shows: a network as it runs in one period, and the work on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from henmodel.case.case import Case
from henmodel.case.network import Pipe
from henmodel.case.streams import Stream
from henmodel.display import Notation

ON_TARGET_K = 0.05
KINDS = {"new": "new", "keep": "unchanged", "reduce": "reduced", "remove": "removed"}


def area_work(row: Any) -> str:
    """Of a row of an exchanger table. Turning an exchanger down at no cost is operation, and not work."""
    return "unchanged" if row.throttled else KINDS.get(row.area_action, "enlarged")


@dataclass(frozen=True, eq=False)
class Scene:
    case: Case
    """With the streams that run in this period."""
    exchangers: pd.DataFrame
    pipes: pd.DataFrame
    show_work: bool = True
    """Mark what is built, resized, moved or removed."""
    stream_work: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """A few words for each piece of work on a stream's own pipes or pump."""

    @cached_property
    def show(self) -> Notation:
        return Notation.of(self.case.settings)

    @cached_property
    def rows(self) -> list[Any]:
        return list(self.exchangers.itertuples(index=False))

    @cached_property
    def working(self) -> list[Any]:
        return [row for row in self.rows if row.duty_kw > 0]

    @cached_property
    def pipework(self) -> list[Pipe]:
        return list(map(Pipe, *(self.pipes[key] for key in ("stream", "source", "target", "fraction"))))

    @cached_property
    def worked_on(self) -> set[str]:
        """The streams and utilities on which some work is marked."""
        marked = (
            row
            for row in self.rows
            if area_work(row) != "unchanged" or row.relocated or row.repiped or row.inserts or row.bypass
        )
        return (
            {*self.stream_work, *(side for row in marked for side in (row.hot, row.cold))}
            if self.show_work
            else set()
        )

    def end_c(self, stream: Stream) -> float:
        """Its target, unless it falls short: a soft stream may, and in a simulation any may."""
        moved_kw = sum(row.duty_kw for row in self.working if stream.name in (row.hot, row.cold))
        reached_c, target_c = stream.profile.temperature_c(moved_kw), stream.profile.temperatures_c[-1]
        return (
            reached_c if moved_kw < stream.duty_kw and abs(reached_c - target_c) > ON_TARGET_K else target_c
        )

    def remarks(self, stream: Stream) -> list[str]:
        """Written under its name, before the work on it."""
        target_c = stream.profile.temperatures_c[-1]
        short = [f"target {self.show.temperature.number(target_c)}"] * (self.end_c(stream) != target_c)
        return [", ".join(["soft"] * stream.soft + short)] * bool(stream.soft or short)
