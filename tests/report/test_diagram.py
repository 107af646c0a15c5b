from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest

from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.report.diagram.grid import grid_diagram
from henmodel.report.diagram.plates import scenes
from henmodel.report.diagram.render import to_svg
from henmodel.report.diagram.scene import Scene
from henmodel.report.style import COLD, HOT, PIPEWORK
from henmodel.results.store import read_result, write_result
from tests.plants import network, plant, stream
from tests.report.studies import BOLD, FORMULA, MATHS, STREAMS, TODAY
from tests.report.tangles import tangle


def drawn(tmp_path, case, proposed):
    write_result(tmp_path, case, Solution("solved", (assess(Baseline(case), proposed),)))
    result = read_result(tmp_path)
    return grid_diagram(scenes(result)[""])


def positions(drawing, words):
    """Of each label with this text, from the top."""
    return sorted(((label.x, label.y) for label in drawing.labels if label.text == words), key=lambda p: p[1])


def extent(label):
    left = label.x - {"start": 0, "middle": 0.5, "end": 1}[label.anchor] * label.width
    return left, label.y - 0.4 * label.size, left + label.width, label.y + 0.4 * label.size


def outline(box):
    return box.x - box.width / 2, box.y - box.height / 2, box.x + box.width / 2, box.y + box.height / 2


def overlap(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def connectors(drawing):
    return [line for line in drawing.lines if line.colour not in (HOT, COLD) and line.width > 1]


def crossings(drawing, colour):
    def side(a, b, c):
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    segments = [
        s
        for line in drawing.lines
        if line.colour == colour and not line.filled
        for s in pairwise(line.points)
    ]
    return sum(
        side(a, b, c) * side(a, b, d) < -1e-6 and side(c, d, a) * side(c, d, b) < -1e-6
        for (a, b), (c, d) in combinations(segments, 2)
    )


def test_each_kind_of_work_has_its_own_look_and_words(tmp_path):
    case = plant(STREAMS, TODAY, costs={"area_reduction": 1})
    rows = [
        (BOLD, MATHS, "C1", 900),
        ("K2", "H2", "C1", 300),
        ("F", "HU", "C1", 480),
        ("N1", "H2", "CU", 200),
        ("N2", MATHS, "CU", 500),
    ]
    drawing = drawn(
        tmp_path, case, network(rows, **{MATHS: f"{BOLD} N2", "H2": "K2 N1", "C1": f"K2 {BOLD} F"})
    )
    looks = {box.tooltip.split(":")[0]: (box.fill, box.outline) for box in drawing.boxes if box.tooltip}
    assert looks["N1"] == looks["N2"]
    assert len({looks[name] for name in (BOLD, "K2", "F", "N1", FORMULA)}) == 5
    words = [element.text for element in ElementTree.fromstring(str(to_svg(drawing))).iterfind(".//{*}text")]
    # U is 1 kW/m2K. N2 has ends of 90 and 50 K, so 500 / 68.05 = 7.3 m2.
    # C1 leaves K2 at 40 + 300 / 12 = 65 C.
    assert {"new 7.3 m²", "65.0", "140.0", "900 kW", "Removed:", BOLD, MATHS, FORMULA} <= set(words)
    assert words.count("moved") == 2  # on K2, and in the key


def test_repiping_is_marked(tmp_path):
    coolers = [("A", "H", "CU", 50), ("B", "H", "CU", 50)]
    case = plant([stream("H", 300, 200, 1)], network(coolers, H="A B"))
    drawing = drawn(tmp_path, case, network(coolers, H="B A"))
    assert [box for box in drawing.boxes if box.tooltip and box.dashed and box.outline == PIPEWORK]
    assert len(positions(drawing, "repiped")) >= 2  # on an exchanger, and in the key


def test_a_control_character_in_a_name_leaves_the_svg_readable():
    case, exchangers, pipes = tangle(0)
    renamed = {"E1": "E\x071 & co"}
    svg = to_svg(grid_diagram(Scene(case, exchangers.replace(renamed), pipes.replace(renamed))))
    assert "E\ufffd1 & co" in [
        label.text for label in ElementTree.fromstring(str(svg)).iterfind(".//{*}text")
    ]


def test_exchangers_in_opposite_orders_keep_their_order_on_both_streams(tmp_path):
    case = plant([stream("H", 300, 200, 1), stream("C", 20, 120, 1)])
    drawing = drawn(tmp_path, case, network([("A", "H", "C", 60), ("B", "H", "C", 40)], H="A B", C="A B"))
    (a_hot, a_cold), (b_hot, b_cold) = positions(drawing, "A"), positions(drawing, "B")
    assert a_hot[0] < b_hot[0] and a_cold[0] > b_cold[0]
    assert sorted(len(line.points) for line in connectors(drawing)) == [2, 4]


def test_nested_branches_do_not_cross(tmp_path):
    case = plant([stream("H", 300, 200, 10)])
    links = [
        ("supply", "A", 0.5),
        ("supply", "joint", 0.5),
        ("joint", "B", 0.5),
        ("A", "C", 0.3),
        ("A", "D", 0.2),
        ("C", "E", 0.3),
        ("D", "E", 0.2),
        ("E", "target", 0.5),
        ("B", "target", 0.5),
    ]
    duties = {"A": 100, "B": 500, "C": 90, "D": 20, "E": 290}
    units = tuple(Exchanger(name, "H", "CU", kw) for name, kw in duties.items())
    drawing = drawn(tmp_path, case, Network(units, tuple(Pipe("H", *link) for link in links)))
    height = {name: positions(drawing, name)[0][1] for name in duties}
    assert crossings(drawing, HOT) == 0
    assert height["A"] == height["C"] == height["E"] < height["D"] < height["B"]
    # A leaves at 300 - 100 / 5 = 280 C, and C and D together take 110 / 5 = 22 K more.
    assert {"280.0", "258.0", "30%", "20%", "50%"} <= {label.text for label in drawing.labels}


@pytest.mark.parametrize(
    "size",
    [
        *({"seed": seed} for seed in range(30)),
        {"seed": 0, "hot_count": 45, "cold_count": 35, "exchanger_count": 90},
    ],
)
def test_nothing_hides_anything_in_any_acyclic_pipework(size):
    case, exchangers, pipes = tangle(**size)
    drawing = grid_diagram(Scene(case, exchangers, pipes))
    texts = [extent(label) for label in drawing.labels]
    symbols = [box for box in drawing.boxes if box.tooltip]
    assert len(symbols) == sum(exchangers[side].isin(list(case.streams)).sum() for side in ("hot", "cold"))
    assert all(a[0] >= 0 and a[2] <= drawing.width and a[1] >= 0 and a[3] <= drawing.height for a in texts)
    assert not any(overlap(a, b) for a, b in combinations(texts, 2))
    assert not any(overlap(a, b) for a, b in combinations(map(outline, symbols), 2))
    for line in connectors(drawing):
        others = [outline(box) for box in symbols if (box.x, box.y) not in (line.points[0], line.points[-1])]
        for (x0, y0), (x1, y1) in pairwise(line.points):
            assert not any(
                overlap((min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)), box) for box in others
            )
    for name, source, target, _ in pipes.itertuples(index=False):
        if source.startswith("E") and target.startswith("E"):
            end, way = (0, 1) if name.startswith("H") else (-1, -1)
            assert way * (positions(drawing, target)[end][0] - positions(drawing, source)[end][0]) > 0
