"""Simulation on `pair`, whose exchanger transfers 1600 NTU / (1 + NTU) kW, with an NTU of 1 when clean."""

import shutil

import pytest

import henmodel
from henmodel.cli import main
from henmodel.results.store import write_result
from tests.inputs.files import FAULTS
from tests.results.networks import recovering, solution, two_streams

PAIR = FAULTS / "pair"


def duties(result):
    return {row["exchanger"]: row["duty_kw"] for row in result.rows("exchangers")}


def test_fouling_is_shown_beside_the_base_and_nothing_is_spent(tmp_path, capsys):
    assert main(["simulate", str(PAIR), "--set", "fouling.H=2", "--out", str(tmp_path)]) == 0
    out = capsys.readouterr().out
    assert out.startswith("pair: it costs 95,333 $/yr to run, 29,333 $/yr more than the base")
    assert "Taken as large enough, as no area is given: heater, cooler." in out
    assert "800 > 533  120.0 > 146.7" in out
    result = henmodel.read_result(tmp_path)
    assert (result.is_simulation, result.summary["capital"], result.work.empty) == (True, 0, True)
    assert result.exchangers.own_area_m2[0] == pytest.approx(20)
    assert list(result.today_exchangers.duty_kw) == [800, 600, 600]
    assert out.startswith(henmodel.describe(result))


def test_an_exchanger_that_is_out_for_cleaning_keeps_its_row():
    result = henmodel.simulate(PAIR, {"out_of_service": "E1"})
    assert duties(result) == pytest.approx({"E1": 0, "heater": 1400, "cooler": 1400})
    assert (result.exchangers.action[0], result.summary["removals"]) == ("keep", 0)
    assert result.summary["utility_saving"] == pytest.approx(-800 * 110)


def test_a_setting_that_only_a_design_reads_is_named():
    (warning,) = henmodel.simulate(PAIR, {"limits.budget": 5, "prices.steam": 50}).case.warnings
    assert warning.startswith("limits.budget: it has no effect on a simulation")


def test_a_warmer_supply_recovers_more():
    assert duties(henmodel.simulate(PAIR, {"supply_c.H": 220}))["E1"] == pytest.approx(900)


def test_shortfalls_of_area_and_capacity_and_missed_targets_are_listed(tmp_path):
    case = shutil.copytree(PAIR, tmp_path / "pair")
    table = case / "exchangers.csv"
    table.write_text(table.read_text().replace("steam,C,600,", "steam,C,600,8"))
    result = henmodel.simulate(case, {"out_of_service": ["E1", "cooler"], "capacities.steam": 1000})
    # The heater has a mean difference of 140 / ln 3 K, and a resistance of 1.2 m2 K/kW.
    assert [(r["item"], r["kind"], r["needed"], r["available"]) for r in result.rows("shortfalls")] == [
        ("heater", "area", pytest.approx(13.1833, abs=1e-4), 8),
        ("steam", "capacity", pytest.approx(1400), 1000),
        ("H", "target", 60, 200),
    ]
    assert henmodel.describe(result).startswith("pair: it misses 1 target, and costs 140,000 $/yr")
    assert "ends at 200.0 C, short of its target of 60.0 C" in henmodel.describe(result)


def test_a_stored_design_is_simulated_with_its_new_exchangers(tmp_path):
    # N1 has 5 m2 at U = 1, so an NTU of 0.5 on inlets that are 150 K apart.
    write_result(tmp_path, two_streams(), solution(two_streams(), recovering(500)))
    assert duties(henmodel.simulate(tmp_path))["N1"] == pytest.approx(500)
    assert duties(henmodel.simulate(tmp_path, {"fouling.H": 1}))["N1"] == pytest.approx(300)
    assert duties(henmodel.simulate(tmp_path, {"out_of_service": "N1"}))["N1"] == 0
    with pytest.raises(henmodel.HenmodelError, match="choose another folder"):
        henmodel.simulate(tmp_path, out=tmp_path)
    assert not henmodel.read_result(tmp_path).is_simulation


def test_periods_that_the_base_lacks_are_compared_with_it(tmp_path):
    periods = {"full": {"weight": 0.5}, "low": {"weight": 0.5, "flow": 0.5}}
    henmodel.simulate(PAIR, {"periods": periods}, out=tmp_path)
    result = henmodel.read_result(tmp_path)
    assert duties(result.periods["low"])["E1"] == pytest.approx(1600 / 3)
    assert result.summary["utility_cost"] == pytest.approx(110 * (600 + 500 / 3) / 2)
    assert list(result.comparison.query("exchanger == 'E1'").duty_before_kw) == [800, 800]


def test_the_readers_units_and_currency():
    text = henmodel.describe(
        henmodel.simulate(PAIR, {"fouling.H": 2, "display": {"units": "us", "currency": "€"}})
    )
    assert "95,333 €/yr" in text and "2.73 > 1.82  248.0 > 296.0" in text and "kW" not in text


def test_what_only_a_simulation_can_do_is_refused_elsewhere(tmp_path):
    with pytest.raises(henmodel.InputError, match="only simulate takes it"):
        henmodel.solve(PAIR, {"out_of_service": "E1"})
    with pytest.raises(henmodel.HenmodelError, match="builds nothing"):
        henmodel.export_case(henmodel.simulate(PAIR), tmp_path)
