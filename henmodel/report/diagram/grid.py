"""A network's tables laid out as a grid diagram."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from henmodel.case.case import Case
from henmodel.case.network import Pipe
from henmodel.case.streams import Stream
from henmodel.report import text
from henmodel.report.diagram.columns import Place, assign_columns
from henmodel.report.diagram.lanes import assign_lanes
from henmodel.report.diagram.legend import add_legend
from henmodel.report.diagram.pipework import Node, Run, stream_runs
from henmodel.report.diagram.shapes import Box, Drawing, Label, Line, Point, text_width
from henmodel.report.diagram.symbols import NOTE_SIZE, Symbol, symbol_of
from henmodel.report.style import COLD, GREY, HOT

MARGIN, LANE_PITCH, CROWDED_EXTRA, JUNCTION_STEP, CHANNEL_PITCH = 14, 44, 16, 9, 8
STREAM_NAME_SIZE = 12
NARROWEST = 760


def _celsius(temperature_c: float) -> str:
    return text.number(temperature_c, 1)


def _colour(stream: Stream) -> str:
    return HOT if stream.kind == "hot" else COLD


class _Grid:
    def __init__(self, case: Case, units: Sequence[Any], pipes: Sequence[Pipe], show_work: bool) -> None:
        self.streams = sorted(case.streams.values(), key=lambda stream: stream.kind != "hot")
        self.units = {unit.exchanger: unit for unit in units}
        self.symbols = {
            u.exchanger: symbol_of(
                u, next((s for s in (u.hot, u.cold) if s in case.utilities), ""), show_work
            )
            for u in units
        }
        self.runs = {
            s.name: stream_runs(
                s.name,
                s.kind == "hot",
                (pipe for pipe in pipes if pipe.stream == s.name),
                {unit.exchanger for unit in units if s.name in (unit.hot, unit.cold)},
            )
            for s in self.streams
        }
        hot_count = sum(stream.kind == "hot" for stream in self.streams)
        rows = {s.name: k - hot_count + (s.kind == "cold") for k, s in enumerate(self.streams)}
        level_c = {u.exchanger: u.hot_in_c + u.hot_out_c + u.cold_in_c + u.cold_out_c for u in units}
        self.places = assign_columns([run for runs in self.runs.values() for run in runs], rows, level_c)
        self.lanes = {name: assign_lanes(runs, self.places) for name, runs in self.runs.items()}
        self.ends: dict[str, list[Node]] = defaultdict(list)
        for node in sorted(self.places, key=lambda node: rows[node.stream]):
            if node.role == "exchanger":
                self.ends[node.name].append(node)
        self.bent = [name for name, ends in self.ends.items() if len({self.places[end] for end in ends}) > 1]
        extremes = (_celsius(t) for s in self.streams for t in s.profile.temperatures_c)
        self.gap = 8 + max(text_width(label, NOTE_SIZE) for label in extremes)
        self.x = self._spread_columns()
        self.y, self.channel_y = self._stack_lanes()

    def _spread_columns(self) -> dict[Place, float]:
        widths: dict[Place, float] = defaultdict(float)
        for node, place in self.places.items():
            symbol = self.symbols[node.name] if node.role == "exchanger" else None
            widths[place] = max(
                widths[place], *((symbol.width, symbol.notes_width + 5 - self.gap) if symbol else (0,))
            )
        left = (
            MARGIN
            + max(text_width(s.name, STREAM_NAME_SIZE, bold=True) for s in self.streams)
            + self.gap
            + 16
        )
        x, edge = {}, left - self.gap
        for place in sorted(widths):
            edge += 2 * JUNCTION_STEP if place.step > 1 else self.gap + JUNCTION_STEP * place.step
            x[place] = edge + widths[place] / 2
            edge += widths[place] + (
                JUNCTION_STEP if place.step and Place(place.column, place.step + 1) not in widths else 0
            )
        stretch = max(1.0, (NARROWEST - left - self.gap - MARGIN) / (edge - left))
        return {place: left + (position - left) * stretch for place, position in x.items()}

    def _stack_lanes(self) -> tuple[dict[tuple[str, int], float], float]:
        """Lanes lie further apart where a duty would otherwise touch the symbol or words below it."""
        on_lane: dict[tuple[str, int], dict[Place, Symbol]] = defaultdict(dict)
        for name, ends in self.ends.items():
            for end in ends:
                on_lane[end.stream, self.lanes[end.stream].of_node[end]][self.places[end]] = self.symbols[
                    name
                ]
        heights, y, channel_y = {}, 0.0, 0.0
        above: dict[Place, Symbol] = {}
        for stream in self.streams:
            if stream.kind == "cold" and not channel_y:
                channel_y = y + LANE_PITCH
                y += CHANNEL_PITCH * (len(self.bent) + 2)
            for lane in range(self.lanes[stream.name].count):
                here = on_lane[stream.name, lane]
                stacked = (CROWDED_EXTRA if s.change else 7 for place, s in here.items() if place in above)
                y += LANE_PITCH + max(stacked, default=0) + 4 * (lane == 0)
                heights[stream.name, lane], above = y, here
        return heights, channel_y

    def point(self, node: Node) -> Point:
        return self.x[self.places[node]], self.y[node.stream, self.lanes[node.stream].of_node[node]]

    def draw(self) -> Drawing:
        drawing = Drawing(max(self.x.values()) + self.gap + MARGIN + 6, max(self.y.values()) + LANE_PITCH)
        for stream in self.streams:
            self._draw_ends(drawing, stream)
            for run in self.runs[stream.name]:
                self._draw_run(drawing, stream, run)
            self._draw_temperatures(drawing, stream)
            colour, junctions = _colour(stream), (n for n in self.lanes[stream.name].of_node if n.is_junction)
            drawing.boxes += [Box(*self.point(node), 6, 6, 3, colour, colour) for node in junctions]
        for name in self.ends:
            self._draw_exchanger(drawing, name)
        return drawing

    def _draw_ends(self, drawing: Drawing, stream: Stream) -> None:
        y, colour, way = self.y[stream.name, 0], _colour(stream), 1 if stream.kind == "hot" else -1
        left, right = min(self.x.values()), max(self.x.values())
        supply_c, *_, target_c = stream.profile.temperatures_c
        left_c, right_c = (supply_c, target_c)[::way]
        tip = (right if way > 0 else left) + 2 * way
        drawing.lines.append(
            Line(((tip, y), (tip - 10 * way, y - 4), (tip - 10 * way, y + 4)), colour, filled=True)
        )
        drawing.labels += [
            Label(MARGIN, y, stream.name, STREAM_NAME_SIZE, colour, "start", bold=True),
            Label(left - 6, y, _celsius(left_c), NOTE_SIZE, colour, "end", bold=True),
            Label(right + 6, y, _celsius(right_c), NOTE_SIZE, colour, "start", bold=True),
        ]

    def _draw_run(self, drawing: Drawing, stream: Stream, run: Run) -> None:
        (x0, y0), (x1, y1), colour = self.point(run.left), self.point(run.right), _colour(stream)
        lane = self.lanes[stream.name].of_run.get(run)
        y = (y0 + y1) / 2 if lane is None else self.y[stream.name, lane]
        bends = [] if lane is None else [*_turn(x0, y0, y, 1), *reversed(_turn(x1, y1, y, -1))]
        drawing.lines.append(Line(((x0, y0), *bends, (x1, y1)), colour))
        source, target = _flow(stream, run)
        if source.role == "split" and (target.role == "exchanger" or x1 - x0 > self.gap + 2 * JUNCTION_STEP):
            share = f"{run.fraction:.0%}" if 0.01 <= run.fraction <= 0.99 else f"{run.fraction:.1%}"
            drawing.labels.append(
                _downstream(stream, self.point(source)[0], y + 9, JUNCTION_STEP + 3, share, GREY)
            )

    def _draw_temperatures(self, drawing: Drawing, stream: Stream) -> None:
        """After each exchanger, and after each mixing point that feeds one."""
        feeds: dict[Node, list[Node]] = defaultdict(list)
        for run in self.runs[stream.name]:
            source, target = _flow(stream, run)
            feeds[source].append(target)

        def first_exchanger(node: Node) -> Node | None:
            for fed in feeds.get(node, ()):
                found = (
                    fed if fed.role == "exchanger" else first_exchanger(fed) if fed.role == "split" else None
                )
                if found:
                    return found
            return None

        for node, targets in feeds.items():
            if node.role == "exchanger" and targets[0].role != "end":
                shown_c = getattr(self.units[node.name], f"{stream.kind}_out_c")
                offset = self.symbols[node.name].width / 2 + 3
            elif node.role == "mix" and (fed := first_exchanger(node)):
                shown_c, offset = getattr(self.units[fed.name], f"{stream.kind}_in_c"), 3
            else:
                continue
            x, y = self.point(node)
            drawing.labels.append(_downstream(stream, x, y - 8, offset, _celsius(shown_c), _colour(stream)))

    def _draw_exchanger(self, drawing: Drawing, name: str) -> None:
        symbol, points = self.symbols[name], [self.point(end) for end in self.ends[name]]
        if len(points) == 1:
            symbol.draw(drawing, *points[0])
            return
        hot, cold = points
        symbol.draw(drawing, *hot, below=False)
        symbol.draw(drawing, *cold, above=False)
        bends: tuple[Point, ...] = ()
        if name in self.bent:
            y = self.channel_y + CHANNEL_PITCH * self.bent.index(name)
            bends = (hot[0], y), (cold[0], y)
        drawing.lines.append(Line((hot, *bends, cold), symbol.colour, 2.2 if symbol.moved else 1.1))


def _turn(x: float, y: float, lane_y: float, way: int) -> list[Point]:
    """From a junction to a lane: a short slant, then upright, so that its branches share one header."""
    if lane_y == y:
        return []
    header_x = x + way * JUNCTION_STEP
    return [(header_x, y + math.copysign(2 * JUNCTION_STEP, lane_y - y)), (header_x, lane_y)]


def _flow(stream: Stream, run: Run) -> tuple[Node, Node]:
    return (run.left, run.right) if stream.kind == "hot" else (run.right, run.left)


def _downstream(stream: Stream, x: float, y: float, offset: float, words: str, colour: str) -> Label:
    if stream.kind == "hot":
        return Label(x + offset, y, words, NOTE_SIZE, colour, "start")
    return Label(x - offset, y, words, NOTE_SIZE, colour, "end")


def grid_diagram(
    case: Case, exchangers: pd.DataFrame, pipes: pd.DataFrame, show_work: bool = True
) -> Drawing:
    """From a result's tables. `show_work` marks what is built, resized, moved or removed."""
    rows: list[Any] = list(exchangers.itertuples(index=False))
    piping = [
        Pipe(*row)
        for row in zip(*(pipes[key] for key in ("stream", "source", "target", "fraction")), strict=True)
    ]
    grid = _Grid(case, [row for row in rows if row.duty_kw > 0], piping, show_work)
    drawing = grid.draw()
    removed = [symbol_of(row, "", show_work) for row in rows if not row.duty_kw > 0]
    add_legend(drawing, MARGIN, list(grid.symbols.values()), removed)
    return drawing
