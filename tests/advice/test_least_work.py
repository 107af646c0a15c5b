import pytest

from benchmarks.plants import generate_plant
from henmodel.advice.editor import Editor
from henmodel.advice.items import list_items
from henmodel.advice.least_work import least_work
from henmodel.advice.variants import best_duties
from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import with_settings
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from tests.advice.pairs import rated, recovering, streams
from tests.plants import network, stream

# At 100 $/m2 over 5 years, E1 pays up to the 1,400 kW that its streams have. This price stops it at 1,200.
DEAR_AREA = {"new_area_per_m2": 2750, "new_unit": 0}


def worked_on(baseline, design):
    return {item.exchanger for item in list_items(baseline, design)}


def test_coolers_that_changed_places_go_back():
    coolers = [("A", "X", "CU", 300), ("B", "X", "CU", 200)]
    plant = [*streams(1), stream("X", 150, 100, 10)]
    today, design = recovering(800, more=coolers, X="A B"), recovering(1200, more=coolers, X="B A")
    baseline, needless = rated(plant, today, design, costs=DEAR_AREA)
    assert {"A", "B"} <= worked_on(baseline, needless)
    least = least_work(baseline, needless)
    assert worked_on(baseline, least) == {"E1"}
    assert least.figures.utility_saving == pytest.approx(44_000, rel=1e-3)


def test_a_heater_and_a_cooler_that_changed_places_go_back():
    rows = [("E1", "H1", "C1", 1200), ("F1", "H1", "CU", 200), ("K1", "HU", "C1", 200)]
    swapped = network(rows, H1="E1 F1", C1="E1 K1")
    baseline, needless = rated(streams(1), recovering(800), swapped, costs=DEAR_AREA)
    assert set(needless.changes.relocated) == {"F1", "K1"}
    assert least_work(baseline, needless).changes.relocated == ()


@pytest.mark.parametrize(("least_gain", "kept"), [(0.01, {"E1", "N"}), (0.05, {"E1"})])
def test_a_new_exchanger_stays_only_if_it_earns_the_threshold(least_gain, kept):
    """N can take all 6 kW of a small stream, which nets 630 $/yr: 2.8% of the whole gain."""
    plant = [*streams(1), stream("X", 200, 194, 1), stream("Y", 40, 46, 1)]
    today = recovering(800, more=[("KX", "X", "CU", 6), ("FY", "HU", "Y", 6)], X="KX", Y="FY")
    design = recovering(1200, more=[("N", "X", "Y", 6)], X="N", Y="N")
    settings = {"costs": DEAR_AREA, "economics": {"least_gain": least_gain / 3}}
    baseline, found = rated(plant, today, design, **settings)
    # Its heater and cooler leave service with it, so it is three changes.
    assert worked_on(baseline, least_work(baseline, found)) - {"KX", "FY"} == kept


@pytest.mark.parametrize(("least_gain", "kept"), [(0.005, {"E1", "E2"}), (0.02, {"E1"})])
def test_added_area_stays_only_if_it_earns_the_threshold(least_gain, kept):
    """E1 nets 44,000 - 22,000 $/yr. E2 gains 30 kW with 5.58 m2, and nets 230 $/yr: 1% of the whole."""
    settings = {"costs": DEAR_AREA, "economics": {"least_gain": least_gain}}
    baseline, found = rated(streams(1, 2), recovering(800, 1170), recovering(1200, 1200), **settings)
    assert worked_on(baseline, least_work(baseline, found)) == kept


def undoings(case, design, item):
    """Cases and networks in which one exchanger's work is not done."""
    name, changes = item.exchanger, design.changes
    if name in (*changes.new, *changes.relocated, *changes.removed, *changes.repiped):
        for way in (0, 1):
            editor = Editor(design.network, case.today)
            editor.as_today(name, way)
            yield case, editor.network()
    else:
        held = {
            f"limits.per_exchanger.{name}.{k}": 0 for k in ("add_fraction", "reduce_fraction", "new_shells")
        }
        yield with_settings(case, held), design.network


@pytest.mark.parametrize("seed", range(4))
def test_undoing_any_listed_change_loses_more_than_the_threshold(seed):
    free = {f"costs.{key}": 0 for key in ("relocation", "split", "area_reduction", "reduced_area_per_m2")}
    loose = {"limits.relocations": None, "limits.removals": None, "limits.reduce_fraction": None}
    case = with_settings(generate_plant(5, seed), free | loose | {"solver.effort": "quick", "intervals": 12})
    baseline, design = Baseline(case), solve_case(case).networks[0]
    items = [item for item in list_items(baseline, design) if item.exchanger]
    assert items
    for item in items:
        for changed, undone in undoings(case, design, item):
            if (found := best_duties(Baseline(changed), undone, design.merit)) is not None:
                found = assess(baseline, found.network)
                is_less_work = worked_on(baseline, found) < worked_on(baseline, design)
                assert not is_less_work or found.merit < design.merit * (1 - 1e-4), item
