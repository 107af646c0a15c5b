import math

import pytest

from henmodel.display import Notation
from henmodel.report import text


@pytest.mark.parametrize(
    ("amount", "shown"),
    [
        (1_730_945, "$1.73M"),
        (231_002, "$231k"),
        (999_600, "$1M"),
        (857, "$857"),
        (-5000, "−$5k"),
        (2.5e9, "$2.5bn"),
        (0, "$0"),
        (-1e-9, "$0"),
        (math.nan, "–"),
    ],
)
def test_money_is_rounded_to_three_digits(amount, shown):
    assert Notation().round_money(amount) == shown


@pytest.mark.parametrize(
    ("key", "value", "shown"),
    [
        ("limits.budget", math.nan, "no limit"),
        ("limits.budget", 1_234_567.0, "$1,234,567"),
        ("limits.budget", 1.25e6, "$1.25M"),
        ("solver.gap", 1e-7, "1e-07"),
        ("limits.relocations", 2.0, "2"),
        ("splittable", None, "all"),
        ("splittable", "[]", "none"),
        ("prices.HU", 95.04, "$95.04/kW·yr"),
        ("economics.interest", 0.07, "7%"),
        ("dt_min", 10, "10 K"),
        ("solver.local_search", False, "False"),
        ("intervals", 100, "100"),
        ("zones", "pinch", "pinch"),
    ],
)
def test_a_setting_is_shown_with_its_unit_and_loses_no_digit(key, value, shown):
    assert text.setting_value(key, value, Notation()) == shown
