"""Small plants built in code."""

from pathlib import Path

from henmodel.case.case import Case, Hardware
from henmodel.case.network import Exchanger, Network, staged_pipes
from henmodel.case.settings import Settings
from henmodel.case.streams import Segment, Stream, Utility

CASES = Path(__file__).parents[1] / "config" / "cases"
STEAM = Utility("HU", "hot", 300, 300, 2, 100)
WATER = Utility("CU", "cold", 10, 20, 2, 10)


def stream(name, t_in_c, t_out_c, cp_kw_k, h_kw_m2k=2.0):
    kind = "hot" if t_in_c > t_out_c else "cold"
    return Stream(name, kind, (Segment(t_in_c, t_out_c, abs(t_in_c - t_out_c) * cp_kw_k, h_kw_m2k),))


def network(exchangers, **order):
    """`exchangers` are (name, hot, cold, kW); each stream's order reads "E1 E2|E3", with | for parallel."""
    units = {row[0]: Exchanger(*row) for row in exchangers}
    pipes = [
        pipe
        for name, stages in order.items()
        for pipe in staged_pipes(name, [[units[n] for n in stage.split("|")] for stage in stages.split()])
    ]
    return Network(tuple(units.values()), tuple(pipes))


def plant(streams, today=None, utilities=(STEAM, WATER), hardware=None, **settings):
    today = today or Network()
    settings = {"dt_min": 10, **settings}
    settings["costs"] = {"new_unit": 1000, "new_area_per_m2": 100, **settings.get("costs", {})}
    return Case(
        "plant",
        {s.name: s for s in streams},
        {u.name: u for u in utilities},
        today,
        {e.name: Hardware() for e in today.exchangers} | (hardware or {}),
        Settings.model_validate(settings),
    )
