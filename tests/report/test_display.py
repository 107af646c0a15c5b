"""The reader's units. The factors are those of NIST Special Publication 811, appendix B."""

import math

import pytest

from henmodel.display import Notation

US = Notation("us", "€")


@pytest.mark.parametrize(
    ("column", "si", "us", "written"),
    [
        ("hot_in_c", 100, 212, "212.0 °F"),
        ("approach_k", 10, 18, "18.0 °F"),
        ("duty_kw", 293.0711, 1, "1.00 MMBtu/h"),
        ("area_m2", 92.90304, 1000, "1,000 ft²"),
        ("hot_dp_kpa", 68.94757, 10, "10.0 psi"),
        ("cp_kw_k", 0.5275280, 1, "1.00 kBtu/h·°F"),
        ("h_kw_m2k", 0.5678263, 100, "100.0 Btu/h·ft²·°F"),
        ("fouling_m2k_kw", 0.1761102, 0.001, "0.00100 h·ft²·°F/Btu"),
    ],
)
def test_us_units(column, si, us, written):
    assert US.unit_of(column).convert(si) == pytest.approx(us, rel=1e-6)
    assert US.unit_of(column)(si) == written
    assert Notation().unit_of(column).convert(si) == si


def test_money_is_labelled_and_never_converted():
    assert (US.money(1234.6), US.yearly(-5), US.round_money(1_734_000)) == ("1,235 €", "−5 €/yr", "€1.73M")
    assert Notation("si", "CHF").round_money(-231_400) == "−CHF 231k"
    assert US.money.per(US.area)(1076.391) == "100.00 €/ft²"
    assert US.unit_of("capital") is None and US.unit_of("new_area_per_m2") is None


def test_a_terminal_gets_plain_characters():
    terminal = Notation("us", ascii_only=True)
    assert (terminal.area(9.290304), terminal.temperature(-40)) == ("100 ft2", "-40.0 F")
    assert terminal.heat(math.nan) == terminal.heat(None) == terminal.round_money(math.inf) == "-"
