import pytest

from henmodel.advice.projects import find_projects
from tests.advice.pairs import rated, recovering, streams
from tests.plants import network, stream


def figures(project):
    return project.capital, project.saving_alone, project.saving_last, project.cumulative_saving


def test_two_separate_halves_are_two_projects():
    first, second = find_projects(*rated(streams(1, 2), recovering(800, 800), recovering(1200, 1000)))
    # 1,000 kW take 33.3 m2 and 1,200 kW take 60 m2, where there are 20.
    assert (first.exchangers, first.streams) == (("E2",), ("H2", "C2"))
    assert figures(first) == pytest.approx((1000 + 100 * 40 / 3, 22_000, 22_000, 22_000))
    assert (second.exchangers, second.streams) == (("E1",), ("H1", "C1"))
    assert figures(second) == pytest.approx((1000 + 100 * 40, 44_000, 44_000, 66_000))
    assert second.payback_years == pytest.approx(5000 / 44_000)


def test_today_has_no_projects():
    assert find_projects(*rated(streams(1), recovering(800), recovering(800))) == ()


def test_two_exchangers_that_share_a_stream_save_less_if_built_last():
    three = [stream("H", 200, 60, 10, 1), stream("A", 40, 180, 10, 1), stream("B", 40, 180, 10, 1)]
    today = network(
        [("K", "H", "CU", 1400), ("FA", "HU", "A", 1400), ("FB", "HU", "B", 1400)], H="K", A="FA", B="FB"
    )
    design = network(
        [
            *[("N1", "H", "A", 800), ("N2", "H", "B", 400), ("K", "H", "CU", 200)],
            *[("FA", "HU", "A", 600), ("FB", "HU", "B", 1000)],
        ],
        H="N1 N2 K",
        A="N1 FA",
        B="N2 FB",
    )
    projects = find_projects(*rated(three, today, design))
    # Each has 20 m2, and so takes half of the 160 K, or of the 80 K that the first leaves.
    assert {p.exchangers for p in projects} == {("N1",), ("N2",)}
    for project in projects:
        assert figures(project)[:3] == pytest.approx((3000, 88_000, 44_000))
    assert projects[1].cumulative_saving == pytest.approx(132_000)


def test_work_that_only_makes_up_for_other_work_joins_it():
    three = [stream("H", 200, 60, 10, 1), stream("A", 40, 80, 10, 1), stream("B", 40, 180, 10, 1)]
    today = network(
        [("E", "H", "A", 400), ("K", "H", "CU", 1000), ("F", "HU", "B", 1400)], H="E K", A="E", B="F"
    )
    design = network(
        [("N", "H", "B", 800), ("E", "H", "A", 400), ("K", "H", "CU", 200), ("F", "HU", "B", 600)],
        H="N E K",
        A="E",
        B="N F",
    )
    [project] = find_projects(*rated(three, today, design))
    # Behind N, E has 40 K where it had 120, so it needs 20 m2 where it has 6.7. A has no heater.
    assert set(project.exchangers) == {"E", "N"}
    assert figures(project)[:2] == pytest.approx((3000 + 1000 + 100 * 40 / 3, 88_000))
