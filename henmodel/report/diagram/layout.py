"""Where everything in a grid diagram goes, in pixels."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from henmodel.case.network import Pipe
from henmodel.case.streams import Stream
from henmodel.report.diagram.columns import Place, assign_columns
from henmodel.report.diagram.lanes import assign_lanes
from henmodel.report.diagram.pipework import Node, Run, stream_runs
from henmodel.report.diagram.scene import Scene
from henmodel.report.diagram.shapes import Label, Point, text_width
from henmodel.report.diagram.symbols import NOTE_PITCH, NOTE_SIZE, Symbol, symbol_of
from henmodel.report.style import GREY, PIPEWORK

MARGIN, NARROWEST = 14, 760
LANE_PITCH, STREAM_SPACING, CHANNEL_PITCH, JUNCTION_STEP = 44, 4, 8, 9
ROOM_FOR_SYMBOL, ROOM_FOR_WORDS = 7, 16
STREAM_NAME_SIZE = 12


def _runs(stream: Stream, units: Sequence[Any], pipes: Sequence[Pipe]) -> list[Run]:
    own_pipes = (pipe for pipe in pipes if pipe.stream == stream.name)
    own_units = {unit.exchanger for unit in units if stream.name in (unit.hot, unit.cold)}
    return stream_runs(stream.name, stream.kind == "hot", own_pipes, own_units)


def _symbol(unit: Any, scene: Scene, elsewhere: Mapping[str, int]) -> Symbol:
    symbol = symbol_of(unit, scene)
    away = [f"{name} ({elsewhere[name]})" for name in (unit.hot, unit.cold) if name in elsewhere]
    return replace(symbol, other_side=away[0]) if away else symbol


def _headroom(symbol: Symbol, is_under_another: bool) -> float:
    further_lines = NOTE_PITCH * max(0, len(symbol.changes) - 1)
    return further_lines + is_under_another * (ROOM_FOR_WORDS if symbol.changes else ROOM_FOR_SYMBOL)


def _captions(stream: Stream, scene: Scene) -> list[Label]:
    """What stands under a stream's name, placed as if the stream lay at 0."""
    lines = [(words, GREY, False) for words in scene.remarks(stream)]
    lines += [(words, PIPEWORK, True) for words in scene.stream_work.get(stream.name, ())]
    return [
        Label(MARGIN, 2 + k * NOTE_PITCH, words, NOTE_SIZE, colour, "start", bold)
        for k, (words, colour, bold) in enumerate(lines, 1)
    ]


class Layout:
    def __init__(self, scene: Scene, sheet_of: Mapping[str, int] | None = None, sheet: int = 1) -> None:
        """`sheet_of` gives each stream's sheet; without it, all are on this one."""
        self.scene = scene
        elsewhere = {name: number for name, number in (sheet_of or {}).items() if number != sheet}
        drawn = {name: stream for name, stream in scene.case.streams.items() if name not in elsewhere}
        self.streams = sorted(drawn.values(), key=lambda stream: stream.kind != "hot")
        units = [unit for unit in scene.working if unit.hot in drawn or unit.cold in drawn]
        self.units = {unit.exchanger: unit for unit in units}
        self.symbols = {unit.exchanger: _symbol(unit, scene, elsewhere) for unit in units}
        self.runs = {stream.name: _runs(stream, units, scene.pipework) for stream in self.streams}
        self.captions = {stream.name: _captions(stream, scene) for stream in self.streams}
        hot_count = sum(stream.kind == "hot" for stream in self.streams)
        rows = {s.name: k - hot_count + (s.kind == "cold") for k, s in enumerate(self.streams)}
        level_c = {u.exchanger: u.hot_in_c + u.hot_out_c + u.cold_in_c + u.cold_out_c for u in units}
        self.places = assign_columns([run for runs in self.runs.values() for run in runs], rows, level_c)
        self.lanes = {name: assign_lanes(runs, self.places) for name, runs in self.runs.items()}
        self.ends: dict[str, list[Node]] = defaultdict(list)
        """By exchanger, hot end first."""
        for node in sorted(self.places, key=lambda node: rows[node.stream]):
            if node.role == "exchanger":
                self.ends[node.name].append(node)
        self.bent = [name for name, ends in self.ends.items() if len({self.places[end] for end in ends}) > 1]
        temperatures_c = (t for stream in self.streams for t in stream.profile.temperatures_c)
        self.gap = 8 + max(text_width(scene.show.temperature.number(t), NOTE_SIZE) for t in temperatures_c)
        """Between columns: room for one temperature."""
        self.x = self._spread_columns()
        self.y, self.channel_y = self._stack_lanes()
        self.width = max(self.x.values()) + self.gap + MARGIN + 6
        self.height = max(self.y.values()) + LANE_PITCH

    def point(self, node: Node) -> Point:
        return self.x[self.places[node]], self.y[node.stream, self.lanes[node.stream].of_node[node]]

    def _column_widths(self) -> dict[Place, float]:
        widths = dict.fromkeys(sorted(self.places.values()), 0.0)
        for name, ends in self.ends.items():
            symbol = self.symbols[name]
            for place in map(self.places.__getitem__, ends):
                widths[place] = max(widths[place], symbol.width, symbol.notes_width + 5 - self.gap)
        return widths

    def _spread_columns(self) -> dict[Place, float]:
        names_width = max(text_width(stream.name, STREAM_NAME_SIZE, bold=True) for stream in self.streams)
        captions_width = max(
            (label.width for labels in self.captions.values() for label in labels), default=0
        )
        left, widths = 2 * MARGIN + max(names_width + self.gap, captions_width), self._column_widths()
        x, edge = {}, left - self.gap
        for place, width in widths.items():
            edge += 2 * JUNCTION_STEP if place.step > 1 else self.gap + JUNCTION_STEP * place.step
            x[place] = edge + width / 2
            is_last_junction = place.step > 0 and Place(place.column, place.step + 1) not in widths
            edge += width + JUNCTION_STEP * is_last_junction
        stretch = max(1.0, (NARROWEST - left - self.gap - MARGIN) / (edge - left))
        return {place: left + (position - left) * stretch for place, position in x.items()}

    def _stack_lanes(self) -> tuple[dict[tuple[str, int], float], float]:
        """Lanes lie further apart where a duty would otherwise touch the symbol or words below it."""
        on_lane: dict[tuple[str, int], dict[Place, Symbol]] = defaultdict(dict)
        for node, place in self.places.items():
            if node.role == "exchanger":
                symbol = self.symbols[node.name]
                symbol = symbol if node == self.ends[node.name][0] else replace(symbol, changes=())
                on_lane[node.stream, self.lanes[node.stream].of_node[node]][place] = symbol
        heights, y, channel_y = {}, 0.0, 0.0
        above: dict[Place, Symbol] = {}
        for stream in self.streams:
            if stream.kind == "cold" and not channel_y:
                channel_y = y + LANE_PITCH
                y += CHANNEL_PITCH * (len(self.bent) + 2)
            y += STREAM_SPACING
            for lane in range(self.lanes[stream.name].count):
                here = on_lane[stream.name, lane]
                y += LANE_PITCH + max((_headroom(s, place in above) for place, s in here.items()), default=0)
                heights[stream.name, lane], above = y, here
        return heights, channel_y
