"""What hardware does under other conditions. E transfers 1600 NTU / (1 + NTU) kW, with NTU = U A / 10."""

from dataclasses import replace

import pytest

from henmodel.case.case import Hardware, Period
from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.simulation import simulate, under_conditions
from tests.plants import STEAM, WATER, network, plant, stream


def recovering(duty_kw, total_kw=1400):
    rest_kw = total_kw - duty_kw
    rows = [("E", "H", "C", duty_kw), ("K", "H", "CU", rest_kw), ("F", "HU", "C", rest_kw)]
    return network(rows, H="E K", C="E F")


def streams(cp_kw_k=10, fouling=0.0):
    hot = stream("H", 200, 60, cp_kw_k, 1)
    hot = replace(hot, segments=(replace(hot.segments[0], fouling_m2k_kw=fouling),))
    return {"H": hot, "C": stream("C", 40, 180, cp_kw_k, 1)}


def pair(hardware=None, **settings):
    return plant(streams().values(), recovering(800), hardware=hardware, **settings)


def changed(case, **conditions):
    return under_conditions(case, replace(case, streams=streams(**conditions)))


def duties(net):
    return {e.name: e.duty_kw for e in net.exchangers}


def test_fouling_takes_duty_and_gives_no_area():
    base = Baseline(changed(pair(), fouling=2))
    assert duties(base.case.today) == pytest.approx({"E": 1600 / 3, "K": 2600 / 3, "F": 2600 / 3})
    assert base.terms("E", ("H", "C")).usable_m2 == pytest.approx(20)
    assert assess(base, base.case.today).figures.capital == 0
    assert assess(base, recovering(800)).work["E"].new_area_m2 == pytest.approx(20)


def test_spare_area_is_used_by_a_simulation_and_otherwise_only_to_keep_the_duty():
    case = pair({"E": Hardware(area_m2=25)})
    assert duties(simulate(case).assessment.network)["E"] == pytest.approx(8000 / 9)
    assert duties(simulate(case, throttled=True).assessment.network)["E"] == pytest.approx(800)
    assert duties(changed(case, fouling=0.3).today)["E"] == pytest.approx(800)
    assert duties(changed(case, fouling=3).today)["E"] == pytest.approx(1600 / 3)


def test_a_heater_runs_out_of_area_and_steam():
    steam = replace(STEAM, capacity_kw=1000)
    case = pair({"F": Hardware(area_m2=7)}, out_of_service=["E"], utilities=(steam, WATER))
    result = simulate(case)
    assert duties(result.assessment.network) == pytest.approx({"K": 1400, "F": 1400})
    [area], [load] = result.short_of_area, result.short_of_capacity
    # 1400 kW at U = 2/3, across 260 and 120 K.
    assert (area.name, area.needs, area.has) == ("F", pytest.approx(11.598, abs=1e-3), 7)
    assert (load.name, load.needs, load.has) == ("HU", pytest.approx(1400), 1000)
    assert (result.before.figures.utility_cost, result.assessment.figures.capital) == (66_000, 0)


def test_a_heater_that_is_too_small_must_be_paid_for():
    base = Baseline(changed(pair({"F": Hardware(area_m2=6.2)}), fouling=2))
    assert assess(base, base.case.today).work["F"].area_action == "add_shells"


def bypassed():
    links = [("supply", "E", 0.9), ("supply", "target", 0.1), ("E", "target", 0.9)]
    hot = network([("E", "H", "C", 800), ("K", "H", "CU", 600)], H="E K")
    today = Network(hot.exchangers, (*hot.pipes, *(Pipe("C", *link) for link in links)))
    return plant([stream("H", 200, 60, 10, 1), stream("C", 40, 120, 10, 1)], today)


def test_an_exchanger_stops_at_the_target_and_may_miss_it():
    case = bypassed()
    hotter = replace(case, streams={**case.streams, "H": stream("H", 250, 60, 10, 1)})
    assert duties(under_conditions(case, hotter).today) == pytest.approx({"E": 800, "K": 1100})
    colder = replace(case, streams={**case.streams, "H": stream("H", 120, 60, 10, 1)})
    [missed] = simulate(under_conditions(case, colder)).missed_targets
    assert (missed.stream, missed.outlet_c, missed.short_kw) == ("C", pytest.approx(80), pytest.approx(400))


def test_an_overshoot_may_stay_but_not_grow():
    case = bypassed()
    assert not assess(Baseline(case), case.today).faults
    shares = {0.9: 0.8, 0.1: 0.2}
    pipes = tuple(replace(p, fraction=shares.get(p.fraction, p.fraction)) for p in case.today.pipes)
    further = Network(case.today.exchangers, pipes)
    assert assess(Baseline(case), further).faults == ("C: passes its target temperature in E",)
    limits = case.settings.limits.model_copy(update={"overshoot_k": 20})
    allowed = replace(case, settings=case.settings.model_copy(update={"limits": limits}))
    assert not assess(Baseline(allowed), further).faults


def test_a_heater_that_is_not_needed_stays_in_todays_network():
    case = pair()
    warm = replace(case, streams={**case.streams, "C": stream("C", 40, 100, 10, 1)})
    assert duties(under_conditions(case, warm).today) == pytest.approx({"E": 600, "K": 800, "F": 0}, abs=0.01)


def test_exchangers_in_counter_current_series_act_as_one():
    rows = [("A", "H", "C", 500), ("B", "H", "C", 300), ("K", "H", "CU", 600), ("F", "HU", "C", 600)]
    case = plant(streams().values(), network(rows, H="A B K", C="B A F"))
    assert duties(changed(case, fouling=2).today)["F"] == pytest.approx(2600 / 3)


def in_periods(case, **cp_by_period):
    periods = [Period(name, 0.5, streams(cp), case.utilities) for name, cp in cp_by_period.items()]
    return under_conditions(case, replace(case, periods=tuple(periods)))


def test_periods_share_hardware_and_weigh_their_utilities():
    base = Baseline(in_periods(pair(), full=10, half=5))
    assert duties(base.case.today.periods["half"])["E"] == pytest.approx(1600 / 3)
    assert base.utility_cost == pytest.approx(110 * (600 + 500 / 3) / 2)
    result = assess(base, Network.over({"full": recovering(1200), "half": recovering(600, 700)}))
    work = result.work["E"]
    assert (work.sizing_period, work.installed_after_m2) == ("full", pytest.approx(60))
    assert work.by_period["half"].needed_m2 == pytest.approx(30)
    assert result.figures.hot_utility_kw == pytest.approx(150)


@pytest.mark.parametrize(("half_kw", "bypass"), [(800 * 6 / 7, 0), (600, 777)])
def test_hardware_that_is_too_large_in_one_period_pays_for_a_bypass(half_kw, bypass):
    base = Baseline(in_periods(pair(costs={"bypass": 777}), full=10, half=5))
    result = assess(base, Network.over({"full": recovering(1200), "half": recovering(half_kw, 700)}))
    assert result.work["E"].capital == pytest.approx(1000 + 40 * 100 + bypass)


def test_the_order_may_not_differ_between_periods():
    base = Baseline(in_periods(pair(), full=10, half=5))
    swapped = network([("E", "H", "C", 100), ("K", "H", "CU", 600), ("F", "HU", "C", 600)], H="K E", C="E F")
    assert assess(base, Network.over({"full": recovering(800), "half": swapped})) is None


def test_a_soft_stream_may_end_short_but_not_go_past():
    soft = [replace(stream("H", 200, 60, 10), soft=True), stream("C", 40, 100, 10)]
    recovered = network([("E", "H", "C", 600)], H="E", C="E")
    assert not assess(Baseline(plant(soft)), recovered).faults
    too_far = Network(
        (Exchanger("E", "H", "C", 600), Exchanger("K", "H", "CU", 900)), recovering(1).pipes[:3]
    )
    assert (
        assess(Baseline(plant(soft)), replace(too_far, pipes=(*too_far.pipes, *recovered.pipes[2:]))) is None
    )
