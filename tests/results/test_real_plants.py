"""The tables of designs with shells, inserts, pumps and periods, on the plant of `networks.py`."""

import csv
import math
from dataclasses import replace

import pandas as pd
import pytest

import henmodel
from henmodel.case.case import Hardware
from henmodel.case.network import Network
from henmodel.inputs.load import with_settings
from henmodel.network.baseline import Baseline
from henmodel.network.solution import CeilingFigures
from henmodel.results.render import render
from henmodel.results.store import save_result
from tests.inputs.files import FAULTS, write
from tests.plants import network, plant
from tests.results.networks import STREAMS, TODAY, recovering, solution, two_streams

QUICK = {"solver.effort": "quick", "intervals": 12}
SEASONS = {"periods": {"summer": {"weight": 0.75}, "winter": {"weight": 0.25, "prices": {"HU": 300}}}}


def result_of(case, *networks):
    return render(Baseline(case), solution(case, *networks))


def items(rows):
    return [(row["item"], row["action"], pytest.approx(row["capital"])) for row in rows]


@pytest.fixture
def seasonal():
    case = with_settings(two_streams(), SEASONS | {"costs.bypass": 70})
    return result_of(case, Network.over({"summer": TODAY, "winter": recovering(500)}))


@pytest.fixture
def with_inserts():
    """Inserts lift U from 1 to 4/3, so the 5 m2 of E1 do 600 kW in place of 500."""
    case = plant(
        STREAMS,
        recovering(500, "E1"),
        hardware={"E1": Hardware(5, tube_side="cold", cold_dp_kpa=40)},
        inserts={"h_factor": 2, "dp_factor": 3},
        limits={"pressure_drop_kpa": {"C": 100}},
        costs={"inserts": 30, "per_stream": {"C": {"pump": 200, "pump_per_kpa": 2}}},
    )
    first, *rest = recovering(600, "E1").exchangers
    return result_of(case, replace(recovering(600, "E1"), exchangers=(replace(first, inserts=True), *rest)))


def test_inserts_and_pumps_are_work_and_lower_loads_are_not(with_inserts):
    assert items(with_inserts.rows("work")) == [("E1", "inserts", 30), ("C", "pump", 240)]
    assert list(with_inserts.operation.description) == ["run at 400 kW instead of 500"] * 2
    crude = with_inserts.streams.set_index("stream").loc["C"]
    assert (crude.dp_before_kpa, crude.dp_kpa, crude.dp_limit_kpa) == pytest.approx((40, 120, 100))
    assert "upgrade its pump from 100 to 120 kPa" in henmodel.describe(with_inserts, brief=True)


def test_a_lower_load_is_work_where_the_case_prices_it():
    result = result_of(
        two_streams(costs={"per_exchanger": {"heater": {"area_reduction": 9}}}), recovering(500)
    )
    assert items(result.rows("work")) == [("heater", "reduce", 9), ("N1", "new", 1500)]
    assert list(result.operation["item"]) == ["cooler"]


def test_a_moved_branch_is_work_and_is_doubted_while_it_is_free():
    coolers = [(name, "H", "CU", 250) for name in "ABDE"]
    today, after = (
        network([*coolers, ("heater", "HU", "C", 1000)], H=order, C="heater")
        for order in ("A|B D E", "A B D|E")
    )
    priced, free = (result_of(plant(STREAMS, today, costs={"repiping": cost}), after) for cost in (11, 0))
    assert ("H", "move_branch", 11) in items(priced.rows("work"))
    assert priced.work.capital.sum() == pytest.approx(priced.summary["capital"])
    assert priced.warnings == ()
    assert "a branch of H, which the case leaves free of cost; set costs.repiping" in free.warnings[0]


def test_a_free_relocation_is_doubted():
    moved = network([("heater", "H", "C", 1000)], H="heater", C="heater")
    assert "relies on relocating heater" in result_of(two_streams(), moved).warnings[0]
    assert result_of(two_streams(costs={"relocation": 1}), moved).warnings == ()


def test_a_token_on_a_required_match_is_doubted():
    case = two_streams(required=[("H", "C")])
    assert (
        "token duty of 1.0 kW; set limits.per_match.H.C.min_duty_kw"
        in result_of(case, recovering(1)).warnings[0]
    )
    assert result_of(case, recovering(100)).warnings == ()


def test_each_period_has_a_folder_and_the_top_has_the_hardware(seasonal, tmp_path):
    save_result(tmp_path, seasonal)
    summer = pd.read_parquet(tmp_path / "periods/summer/exchangers.parquet").set_index("exchanger")
    assert (summer.duty_kw["N1"], summer.new_area_m2["N1"], summer.duty_kw["heater"]) == pytest.approx(
        (0, 5, 1000)
    )
    result = henmodel.read_result(tmp_path)
    new = result.exchangers.set_index("exchanger").loc["N1"]
    assert (new.sizing_period, new.bypass, new.capital) == ("winter", True, pytest.approx(1570))
    assert "N1" in set(result.periods["winter"].pipes.target) - set(result.periods["summer"].pipes.target)
    assert [row["utility_cost"] for row in result.rows("periods")] == pytest.approx([110_000, 155_000])
    assert result.utilities.cost.sum() == pytest.approx(0.75 * 110_000 + 0.25 * 155_000)
    assert "fit a control bypass" in result.work.description[0]


def test_another_result_takes_the_periods_and_the_report_away(seasonal, tmp_path):
    save_result(tmp_path, seasonal)
    (tmp_path / "report.html").write_text("of the first")
    save_result(tmp_path, result_of(two_streams(), TODAY))
    assert not (tmp_path / "periods").exists() and not (tmp_path / "report.html").exists()


@pytest.mark.parametrize("design", ["seasonal", "with_inserts"])
def test_an_exported_design_runs_as_it_did_for_nothing(design, request, tmp_path):
    result = request.getfixturevalue(design)
    henmodel.export_case(result, tmp_path)
    case = henmodel.load_case(tmp_path)
    again = result_of(case, case.today)
    assert (again.summary["capital"], again.summary["utility_cost"]) == pytest.approx(
        (0, result.summary["utility_cost"])
    )
    assert list(again.streams.dp_kpa) == pytest.approx(list(result.streams.dp_kpa), nan_ok=True)


def test_an_export_states_the_orders_and_the_area_of_a_heater_that_was_turned_down(tmp_path):
    limits = {"limits.relocations": 0, "limits.budget": 20_000}
    henmodel.export_case(henmodel.solve(FAULTS / "pair", {**limits, **QUICK}), tmp_path)
    rows = {r["exchanger"]: r for r in csv.DictReader((tmp_path / "exchangers.csv").read_text().splitlines())}
    assert (rows["E1"]["cold_order"], rows["heater"]["cold_order"]) == ("1", "2")
    # Today it takes C from 120 to 180 C with steam at 250 C, at U = 5 / 6.
    assert float(rows["heater"]["area_m2"]) == pytest.approx(10 * 1.2 * math.log(130 / 70), rel=1e-3)


def test_solved_shells_inserts_pumps_and_periods_survive_export_and_simulation(tmp_path):
    exchangers = "exchanger,hot,cold,duty_kw,tube_side\nE1,H,C,500,cold\nE2,H,CU,,\nE3,HU,C,,\n"
    settings = {
        "exchanger_type": "shell_and_tube",
        "periods": {"full": {"weight": 0.7}, "low": {"weight": 0.3, "flow": 0.8}},
        "inserts": {"h_factor": 1.4, "dp_factor": 3},
        "shell_dp_kpa.C": 30,
        "film_exponent.C": 0.8,
        "costs.per_stream.C.pump": 100,
        "limits": {"pressure_drop_kpa": {"C": 60}, "relocations": 0, "new_exchangers": 0, "new_shells": 0},
    }
    design = henmodel.solve(write(tmp_path / "case", exchangers=exchangers), {**settings, **QUICK})
    assert (design.summary["inserts"], design.summary["pumps"]) == (1, 1)
    henmodel.export_case(design, tmp_path / "built")
    built = henmodel.load_case(tmp_path / "built")
    assert built.settings.limits.pressure_drop_kpa["C"] == pytest.approx(3 * 30 + 30)
    assert built.hardware["E1"].inserts
    for ran in map(henmodel.simulate, (design, built)):
        assert (ran.streams.dp_kpa[1], ran.streams.dp_limit_kpa[1]) == pytest.approx((120, 120))
        assert ran.periods["low"].streams.dp_kpa[1] == pytest.approx(120 * 0.8**1.8)
        for name, period in design.periods.items():
            assert list(ran.periods[name].exchangers.duty_kw) == pytest.approx(
                list(period.exchangers.duty_kw), rel=2e-3
            )


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", "'=1+1", "'x"])
def test_an_exported_name_is_no_formula_and_reads_back(name, tmp_path):
    henmodel.export_case(result_of(two_streams(), recovering(500, name)), tmp_path)
    for table in tmp_path.glob("*.csv"):
        assert not [
            cell
            for row in csv.reader(table.read_text().splitlines())
            for cell in row
            if cell[:1] in tuple("=+-@")
        ]
    assert name in henmodel.load_case(tmp_path).hardware


def test_each_alternative_has_its_own_gap_to_the_ceiling():
    # The net savings are 110,000 - 3,000 / 5 and 55,000 - 1,500 / 5.
    found = solution(two_streams(), recovering(1000), recovering(500))
    result = render(Baseline(two_streams()), replace(found, ceiling=CeilingFigures(120_340, 0.1)))
    assert [row["ceiling_gap"] for row in result.rows("alternatives")] == pytest.approx([0.1, 1.2])
    assert "has a net saving above 120,340 $/yr, which is 10.0% above" in henmodel.describe(
        result, brief=True
    )
