"""A network's tables drawn as a grid diagram."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from henmodel.case.streams import Stream
from henmodel.report.diagram.layout import (
    CHANNEL_PITCH,
    JUNCTION_STEP,
    MARGIN,
    STREAM_NAME_SIZE,
    Layout,
)
from henmodel.report.diagram.legend import add_legend
from henmodel.report.diagram.pipework import Node, Run
from henmodel.report.diagram.scene import Scene
from henmodel.report.diagram.shapes import Anchor, Box, Drawing, Label, Line, Point
from henmodel.report.diagram.symbols import NOTE_SIZE, symbol_of
from henmodel.report.style import COLD, GREY, HOT, INK, PIPEWORK


def _turn(x: float, y: float, lane_y: float, way: int) -> list[Point]:
    """From a junction to a lane: a short slant, then upright, so that its branches share one header."""
    if lane_y == y:
        return []
    header_x = x + way * JUNCTION_STEP
    return [(header_x, y + math.copysign(2 * JUNCTION_STEP, lane_y - y)), (header_x, lane_y)]


def _first_exchanger(feeds: Mapping[Node, list[Node]], node: Node) -> Node | None:
    """One that a node feeds with nothing but splits between them."""
    for fed in feeds[node]:
        if fed.role == "exchanger":
            return fed
        if fed.role == "split" and (found := _first_exchanger(feeds, fed)):
            return found
    return None


class _StreamPen:
    def __init__(self, drawing: Drawing, layout: Layout, stream: Stream) -> None:
        self.drawing, self.layout, self.stream = drawing, layout, stream
        self.runs, self.lanes = layout.runs[stream.name], layout.lanes[stream.name]
        self.colour, self.way = (HOT, 1) if stream.kind == "hot" else (COLD, -1)
        self.temperature = layout.scene.show.temperature.number

    def draw(self) -> None:
        self._draw_ends()
        for run in self.runs:
            self._draw_run(run)
        junctions = (self.layout.point(node) for node in self.lanes.of_node if node.is_junction)
        is_changed = any(
            "branch" in words for words in self.layout.scene.stream_work.get(self.stream.name, ())
        )
        size, colour = (8, PIPEWORK) if is_changed else (6, self.colour)
        self.drawing.boxes += [Box(x, y, size, size, size / 2, colour, colour) for x, y in junctions]
        self._draw_temperatures()

    def _flow(self, run: Run) -> tuple[Node, Node]:
        return (run.left, run.right) if self.way > 0 else (run.right, run.left)

    def _write_downstream(self, node: Node, offset: float, y: float, words: str, colour: str) -> None:
        anchor: Anchor = "start" if self.way > 0 else "end"
        x = self.layout.point(node)[0] + self.way * offset
        self.drawing.labels.append(Label(x, y, words, NOTE_SIZE, colour, anchor))

    def _draw_ends(self) -> None:
        y, left, right = (
            self.layout.y[self.stream.name, 0],
            min(self.layout.x.values()),
            max(self.layout.x.values()),
        )
        ends_c = self.stream.profile.temperatures_c[0], self.layout.scene.end_c(self.stream)
        left_c, right_c = ends_c[:: self.way]
        tip = right + 2 if self.way > 0 else left - 2
        back = tip - 10 * self.way
        self.drawing.lines.append(Line(((tip, y), (back, y - 4), (back, y + 4)), self.colour, filled=True))
        self.drawing.labels += [
            Label(MARGIN, y, self.stream.name, STREAM_NAME_SIZE, self.colour, "start", bold=True),
            Label(left - 6, y, self.temperature(left_c), NOTE_SIZE, self.colour, "end", bold=True),
            Label(right + 6, y, self.temperature(right_c), NOTE_SIZE, self.colour, "start", bold=True),
            *(replace(label, y=y + label.y) for label in self.layout.captions[self.stream.name]),
        ]

    def _draw_run(self, run: Run) -> None:
        (x0, y0), (x1, y1) = self.layout.point(run.left), self.layout.point(run.right)
        lane = self.lanes.of_run.get(run)
        y = (y0 + y1) / 2 if lane is None else self.layout.y[self.stream.name, lane]
        bends = [] if lane is None else [*_turn(x0, y0, y, 1), *reversed(_turn(x1, y1, y, -1))]
        self.drawing.lines.append(Line(((x0, y0), *bends, (x1, y1)), self.colour))
        source, target = self._flow(run)
        has_room = target.role == "exchanger" or x1 - x0 > self.layout.gap + 2 * JUNCTION_STEP
        if source.role == "split" and has_room:
            share = f"{run.fraction:.0%}" if 0.01 <= run.fraction <= 0.99 else f"{run.fraction:.1%}"
            self._write_downstream(source, JUNCTION_STEP + 3, y + 9, share, GREY)

    def _draw_temperatures(self) -> None:
        """After each exchanger but a final one, and after each mixing point that feeds one."""
        layout, feeds = self.layout, defaultdict(list)
        for source, target in map(self._flow, self.runs):
            feeds[source].append(target)
        for node, targets in feeds.items():
            if node.role == "exchanger" and targets[0].role != "end":
                shown_c = getattr(layout.units[node.name], f"{self.stream.kind}_out_c")
                offset = layout.symbols[node.name].width / 2 + 3
            elif node.role == "mix" and (fed := _first_exchanger(feeds, node)):
                shown_c, offset = getattr(layout.units[fed.name], f"{self.stream.kind}_in_c"), 3
            else:
                continue
            self._write_downstream(
                node, offset, layout.point(node)[1] - 8, self.temperature(shown_c), self.colour
            )


def _draw_exchanger(drawing: Drawing, layout: Layout, name: str) -> None:
    symbol, points = layout.symbols[name], [layout.point(end) for end in layout.ends[name]]
    if len(points) == 1:
        symbol.draw(drawing, *points[0])
        return
    hot, cold = points
    symbol.draw(drawing, *hot, below=False)
    symbol.draw(drawing, *cold, above=False)
    bends: tuple[Point, ...] = ()
    if name in layout.bent:
        y = layout.channel_y + CHANNEL_PITCH * layout.bent.index(name)
        bends = (hot[0], y), (cold[0], y)
    drawing.lines.append(Line((hot, *bends, cold), *((PIPEWORK, 2.2) if symbol.moved else (INK, 1.1))))


def grid_diagram(scene: Scene, sheet_of: Mapping[str, int] | None = None, sheet: int = 1) -> Drawing:
    """The whole network or, if `sheet_of` gives each stream's sheet, one sheet of it."""
    layout = Layout(scene, sheet_of, sheet)
    drawing = Drawing(layout.width, layout.height)
    for stream in layout.streams:
        _StreamPen(drawing, layout, stream).draw()
    for name in layout.ends:
        _draw_exchanger(drawing, layout, name)
    others = [
        symbol_of(row, scene)
        for row in scene.rows
        if not row.duty_kw > 0 and (sheet_of is None or sheet in map(sheet_of.get, (row.hot, row.cold)))
    ]
    add_legend(drawing, MARGIN, list(layout.symbols.values()), others, scene.show)
    return drawing
