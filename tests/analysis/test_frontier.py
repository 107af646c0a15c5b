import math

import pytest

from henmodel.analysis.frontier import efficient_frontier, stopping_point


def frontier(*points):
    return efficient_frontier([{"capital": capital, "utility_saving": saving} for capital, saving in points])


def test_marginal_roi_of_the_papers_two_budgets():
    first, second = frontier((1_500_000, 529_956), (1_000_000, 402_297))
    assert first.marginal_roi == pytest.approx(0.402297)
    assert round(100 * second.marginal_roi, 1) == 25.5


def test_dominated_points_are_left_out():
    points = frontier((100, 50), (100, 40), (150, 50), (180, 45), (200, 70), (20, -5), (10, 0))
    assert [(p.capital, p.marginal_roi) for p in points] == [(100, 0.5), (200, 0.2)]


def test_capital_or_saving_that_differs_by_rounding_is_the_same():
    points = frontier((499_999.99, 100_000), (500_000, 150_000), (600_000, 150_000.001), (700_000, 170_000))
    assert [(p.capital, p.marginal_roi) for p in points] == [(500_000, 0.3), (700_000, 0.1)]


def test_a_fine_grid_does_not_collapse_to_one_point():
    points = frontier(*((1_000_000 + 60 * k, 1000 + k) for k in range(6)))
    assert [p.utility_saving for p in points] == [1001, 1003, 1005]


def test_scenarios_on_one_point_share_it():
    (point,) = frontier((100, 50), (100, 50))
    assert len(point.scenarios) == 2


def test_a_free_saving_has_no_marginal_roi_and_is_the_next_points_neighbour():
    free, paid = frontier((0, 0), (0, 20), (100, 50))
    assert math.isnan(free.marginal_roi)
    assert paid.marginal_roi == pytest.approx(0.3)


@pytest.mark.parametrize(("hurdle_rate", "capital"), [(0.01, 400), (0.2, 300), (0.4, 100), (0.6, None)])
def test_where_to_stop_looks_past_a_poor_step(hurdle_rate, capital):
    # The steps return 50%, 10%, 50% and 5%.
    stop = stopping_point(frontier((100, 50), (200, 60), (300, 110), (400, 115)), hurdle_rate)
    assert (stop and stop.capital) == capital
