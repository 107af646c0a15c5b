"""Every slope of every row of the kernel against central differences, under every option of every unit.

Called from Python, the kernel's functions run as plain Python.
"""

from dataclasses import replace

import numpy as np
import pytest

from henmodel.case.case import Hardware
from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.case.streams import Segment, Stream
from henmodel.inputs.load import with_settings
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.candidate import from_network
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel import arrays, layout, linearise
from henmodel.refine.optimiser import Goal, Optimiser
from tests.plants import network, plant, stream

STREAMS = [
    Stream(
        "H", "hot", (Segment(240, 170, 700, 1, 0.3), Segment(170, 170, 200, 4), Segment(170, 60, 1000, 0.6))
    ),
    replace(stream("G", 190, 70, 9, 1.2), soft=True),
    Stream("C", "cold", (Segment(40, 90, 900, 0.8, 0.2), Segment(90, 230, 3200, 1.5))),
]
TODAY = network(
    [("A", "G", "C", 400), ("B", "H", "C", 500), ("F", "HU", "C", 3200), ("L", "H", "CU", 1400)],
    C="A|B F",
    G="A",
    H="B L",
)
COSTS = {"area_exponent": 0.8, "reduced_area_per_m2": 7, "inserts_per_m2": 9, "bypass": 500}
LIMITS = {"add_fraction": 0.2, "shells": 3, "shell_area_m2": 40, "budget": 1e5, "min_investment": 10}
REAL = {
    "exchanger_type": "shell_and_tube",
    "limits.min_ft": 0.97,
    "film_exponent": {"C": 0.8, "H": 0.55},
    "shell_dp_kpa": {"C": 30, "H": 20},
    "inserts": {"h_factor": 1.4, "dp_factor": 3},
    "limits.pressure_drop_kpa": {"C": 100, "H": 50},
    "costs.per_stream": {"C": {"pump": 900, "pump_per_kpa": 5, "pumping_per_kpa_yr": 3}},
}
PERIODS = {"periods": {"full": {"weight": 0.7}, "low": {"weight": 0.3, "flow": {"C": 0.8, "G": 0.9}}}}


def bridged(scale, a_flow, inserts):
    """A and B are parallel on C, with a pipe from A's outlet to B's inlet; N is new, and follows B."""
    duties = {"A": 560 * scale, "B": 760 * scale, "N": 330 * scale}
    exchangers = [Exchanger("A", "G", "C", duties["A"], inserts), Exchanger("B", "H", "C", duties["B"])]
    exchangers += [
        Exchanger("N", "H", "C", duties["N"]),
        Exchanger("F", "HU", "C", 4100 - sum(duties.values())),
    ]
    exchangers.append(Exchanger("L", "H", "CU", 1900 - duties["B"] - duties["N"]))
    rest = 1.1 - a_flow
    links = [("supply", "A", a_flow), ("supply", "B", 1 - a_flow), ("A", "B", 0.1), ("A", "F", a_flow - 0.1)]
    pipes = [Pipe("C", *link) for link in (*links, ("B", "N", rest), ("N", "F", rest), ("F", "target", 1))]
    pipes += [Pipe("H", *link, 1) for link in (("supply", "N"), ("N", "B"), ("B", "L"), ("L", "target"))]
    return Network(tuple(exchangers), (*pipes, Pipe("G", "supply", "A", 1), Pipe("G", "A", "target", 1)))


def laid_out(settings):
    hardware = {"A": Hardware(tube_side="cold"), "B": Hardware(shells=2, cold_dp_kpa=45)}
    case = with_settings(plant(STREAMS, TODAY, hardware=hardware, costs=COSTS, limits=LIMITS), settings)
    runs = zip(case.operating, [(1.0, 0.45), (0.75, 0.52)], strict=False)
    proposed = Network.over({period.name: bridged(*run, "inserts" in settings) for period, run in runs})
    catalogue = Catalogue(Baseline(case))
    optimiser, candidate = (
        Optimiser(catalogue, Goal(objective_weights(case))),
        from_network(catalogue, proposed),
    )
    pipework, flows = optimiser.pipework(candidate.pipings)
    pipework, ids = np.reshape(pipework, (-1, 4)), np.array(list(candidate.states))
    state = np.reshape(optimiser.state(list(candidate.states.values())), (-1, arrays.STATE_COLUMNS))
    tables = layout.Tables(*catalogue.tables, len(catalogue.periods))
    problem, rows, _, balanced = layout.lay_out(tables, ids, ids, pipework, optimiser._sums, state, flows)
    assert balanced
    return problem, rows


def evaluate(problem, rows, point):
    linearise.linearise(problem, rows, point[None], np.zeros(len(problem.base)))
    used = rows.caps > 0
    return np.where(used, rows.values, 0.0), rows.slopes * used[:, None], used


@pytest.mark.parametrize(
    "settings", [{"isothermal_mixing": ["C"]}, REAL, REAL | PERIODS], ids=["plain", "real_shells", "periods"]
)
def test_slopes_are_those_of_the_values(settings):
    problem, rows = laid_out(settings)
    ceilings, rng = problem.details.ceilings, np.random.default_rng(0)
    units = problem.units[: len(problem.chosen)]
    counts = units["last_option"] - units["first_option"] + 1
    point, ever_used = np.zeros(problem.basis.shape[1]), np.zeros(len(rows.caps), bool)
    for turn in range(counts.max()):
        problem.chosen[:] = units["first_option"] + turn % counts
        for _ in range(3 if ceilings.size else 0):
            evaluate(problem, rows, point)
            point[: ceilings.shape[1]] = 1.03 * ceilings[arrays.LEAST] / ceilings[arrays.SCALE]
        _, slopes, used = evaluate(problem, rows, point)
        ever_used |= used
        # A direction with a part along every variable shows an error in any of them.
        step = 1e-6 * rng.uniform(0.3, 1, len(point)) * rng.choice([-1, 1], len(point))
        change = (evaluate(problem, rows, point + step)[0] - evaluate(problem, rows, point - step)[0]) / 2
        assert slopes @ step == pytest.approx(change, rel=1e-5, abs=1e-12)
    if "periods" in settings:
        details = problem.details
        by_kind = ever_used[details.first_hardware_row : details.first_course_row]
        assert by_kind.reshape(-1, arrays.HARDWARE_ROWS).any(axis=0)[[0, 1, 2, 3, 5, 7]].all()
