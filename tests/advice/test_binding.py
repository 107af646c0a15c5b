"""What easing a limit is worth, by hand and against solving again."""

import pytest

import henmodel
from henmodel.advice.binding import binding_limits
from tests.plants import CASES

PAIR = CASES.parents[1] / "tests" / "faults" / "pair"
PLAIN = {"solver.effort": "quick", "limits.relocations": 0, "limits.new_exchangers": 0}
INSIDE = {"limits.new_shells": 0, "limits.add_fraction": 0.5}


def solved(settings):
    return henmodel.solve(PAIR, {**PLAIN, **settings})


def binding(result):
    return {(each.key, each.subject): each for each in binding_limits(result.baseline, result.assessment)}


# E1 does Q = 1600 A / (20 + A) kW. Each kW is worth 110 $/yr, and each m2 costs 100 $/yr.
@pytest.mark.parametrize(
    ("settings", "key", "subject", "worth", "eased"),
    [
        # A kelvin is 10 kW, for 20 * 1600 / 400^2 m2 each.
        ({"dt_min": 40}, "dt_min", "E1", 10 * (110 - 100 * 0.2), {"dt_min": 39}),
        # 20,000 $ buy a shell of 20 m2; a further m2 gives 1600 * 20 / 60^2 kW.
        (
            {"limits.budget": 20_000},
            "limits.budget",
            "",
            (110 * 80 / 9 - 100) / 500,
            {"limits.budget": 20_050},
        ),
        # At 30 m2 a further one gives 12.8 kW, and a step is 0.2 m2.
        (INSIDE, "limits.add_fraction", "E1", 0.2 * (110 * 12.8 - 100), {"limits.add_fraction": 0.51}),
    ],
)
def test_the_worth_of_easing_a_limit(settings, key, subject, worth, eased):
    result = solved(settings)
    limit = binding(result)[key, subject]
    assert limit.worth == pytest.approx(worth, rel=0.02)
    steps = (eased[key] - limit.value) / limit.step
    gain = solved(settings | eased).assessment.merit - result.assessment.merit
    assert limit.worth * steps == pytest.approx(gain, rel=0.02)


def test_a_heater_that_cannot_be_turned_down_further():
    settings = {"limits.reduce_fraction": 0.4, "limits.removals": 0}
    result = solved(settings)
    [limit] = [each for (key, _), each in binding(result).items() if key == "limits.reduce_fraction"]
    eased = {f"limits.per_exchanger.{limit.subject}.reduce_fraction": 0.41}
    gain = solved(settings | eased).assessment.merit - result.assessment.merit
    assert limit.worth == pytest.approx(gain, rel=0.02)
    assert gain > 100


def test_a_pump():
    """The drop grows with the area inside the shell: 1 kPa is 0.2 m2, at 25 m2."""
    pump = {"shell_dp_kpa.H": 100, "limits.pressure_drop_kpa.H": 225, "limits.new_splits": 0}
    result = solved(INSIDE | pump)
    worth = binding(result)["limits.pressure_drop_kpa", "H"].worth
    assert worth == pytest.approx(0.2 * (110 * 1600 * 20 / 45**2 - 100), rel=0.02)


def test_a_limit_that_is_not_reached_is_not_listed():
    assert ("limits.budget", "") not in binding(solved({"limits.budget": 1e7}))
