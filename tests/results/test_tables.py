import re
from pathlib import Path

import pytest

from henmodel.analysis import study_folder
from henmodel.network.baseline import Baseline
from henmodel.results.render import render
from henmodel.results.tables import TABLES
from tests.plants import network, plant, stream
from tests.results.networks import solution

STREAMS = [stream("H", 200, 100, 10), stream("G", 200, 190, 10), stream("C", 50, 150, 10)]
TODAY = network(
    [
        ("A", "H", "C", 200),
        ("B", "G", "C", 100),
        ("heater", "HU", "C", 700),
        ("cooler", "H", "CU", 800),
    ],
    H="A cooler",
    G="B",
    C="A B heater",
)
AFTER = network(
    [("A", "H", "C", 200), ("N1", "H", "C", 700), ("B", "G", "C", 100), ("cooler", "H", "CU", 100)],
    H="A N1|cooler",
    G="B",
    C="B N1 A",
)
FIXED = {
    "new_area_per_m2": 0,
    "new_shell": 400,
    "area_reduction": 30,
    "split": 70,
    "removal": 5,
    "repiping": 2,
}


def result_of(after, **costs):
    case = plant(STREAMS, TODAY, costs=FIXED | costs, limits={"exchangers_per_match": 2})
    return render(Baseline(case), solution(case, after))


def test_the_work_list_has_every_dollar():
    result = result_of(AFTER)
    assert [(row.item, row.action, row.capital) for row in result.work.itertuples()] == [
        ("A", "add_shells", 402),
        ("B", "reduce", 32),
        ("heater", "remove", 5),
        ("cooler", "reduce", 30),
        ("N1", "new", 1000),
        ("H", "split", 70),
    ]
    assert result.summary["capital"] == 1539
    assert result.summary["repiped"] == 2
    assert list(result.work.description.str.contains("repipe")) == [True, True, False, False, False, False]


def test_a_removed_exchanger_keeps_its_row_with_no_duty():
    heater = result_of(AFTER).exchangers.set_index("exchanger").loc["heater"]
    assert (heater.hot, heater.cold, heater.duty_kw, heater.duty_before_kw) == ("HU", "C", 0, 700)


def test_places_look_through_junctions():
    units = result_of(AFTER).exchangers.set_index("exchanger")
    assert units.hot_place["A"] == "first, before N1 and cooler"
    assert units.hot_place["cooler"] == "after A, last, on a branch with 12.5% of the flow"
    assert units.cold_place["N1"] == "after B, before A"
    assert units.hot_place["B"] == "alone"


def test_a_relocation_says_where_from():
    moved = network(
        [("A", "H", "C", 200), ("B", "G", "CU", 100), ("heater", "HU", "C", 800), ("cooler", "H", "CU", 800)],
        H="A cooler",
        G="B",
        C="A heater",
    )
    row = result_of(moved, relocation=900).work.set_index("item").loc["B"]
    assert (row.action, row.cold, row.capital) == ("relocate", "CU", 930)
    assert row.description.startswith("move from G / C; take ")


def test_todays_network_comes_with_the_result():
    today = result_of(AFTER).today_exchangers.set_index("exchanger")
    assert today.area_m2["A"] == pytest.approx(200 / 130)
    assert set(today.action) == {"keep"}


def test_the_docs_name_every_column():
    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    study = (study_folder.AFTER_AXES, study_folder.PRICE_SETS, study_folder.FRONTIER, study_folder.DESIGNS)
    columns = {name for table in (*TABLES.values(), *study) for name in table}
    assert columns - set(re.findall(r"`(\w+)`", page)) == set()
