"""Plants for the benchmark: generated ones of any size, and shipped ones in disguise or over periods."""

import csv
import itertools
import shutil
from pathlib import Path
from random import Random

import pandas as pd
import yaml

from henmodel.case.case import Case, Hardware
from henmodel.case.network import Exchanger, Network, staged_pipes
from henmodel.case.settings import Settings
from henmodel.case.streams import Kind, Segment, Stream, Utility
from henmodel.network.rating import rate, size

UTILITIES = Utility("FUEL", "hot", 500, 450, 0.4, 120), Utility("WATER", "cold", 15, 25, 1.5, 12)
SETTINGS = {
    "dt_min": 10,
    "economics": {"years": 5, "interest": 0.1},
    "costs": {
        "new_unit": 25_000,
        "new_shell": 20_000,
        "area_addition": 10_000,
        "area_reduction": 8_000,
        "new_area_per_m2": 500,
        "added_area_per_m2": 500,
        "reduced_area_per_m2": 2,
        "relocation": 20_000,
        "split": 15_000,
    },
    "limits": {
        "relocations": 0,
        "removals": 0,
        "add_fraction": 0.2,
        "reduce_fraction": 0.5,
        "shell_area_m2": 3000,
        "shells": 4,
    },
}


def _stream(name: str, kind: Kind, rng: Random) -> Stream:
    low_c = rng.randint(40 if kind == "hot" else 25, 200)
    high_c = low_c + rng.randint(50, 180)
    points = [low_c, *[(low_c + high_c) // 2] * (rng.random() < 0.3), high_c][:: -1 if kind == "hot" else 1]
    cp_kw_k, h_kw_m2k = rng.uniform(15, 150), round(rng.uniform(0.4, 1.6), 2)
    return Stream(
        name,
        kind,
        tuple(
            Segment(a, b, abs(a - b) * round(cp_kw_k * rng.uniform(0.85, 1.15), 1), h_kw_m2k)
            for a, b in itertools.pairwise(points)
        ),
    )


def _old_network(streams: list[Stream], rng: Random) -> Network:
    """As if built when energy was cheap: two matches a stream at most, wide approaches, then utilities."""
    hot, cold = ([s for s in streams if s.kind == kind] for kind in ("hot", "cold"))
    served: dict[str, list[Exchanger]] = {s.name: [] for s in streams}
    exchangers: list[Exchanger] = []

    def done_kw(stream: Stream) -> float:
        return sum(e.duty_kw for e in served[stream.name])

    def install(hot_side: str, cold_side: str, duty_kw: float) -> None:
        exchangers.append(Exchanger(f"E{len(exchangers) + 1}", hot_side, cold_side, duty_kw))
        for side in served.keys() & {hot_side, cold_side}:
            served[side].append(exchangers[-1])

    for h, c in rng.sample([(h, c) for h in hot for c in cold], len(hot) * len(cold)):
        if max(len(served[h.name]), len(served[c.name])) < 2:
            approach_k, room_kw = rng.uniform(30, 60), min(s.duty_kw - done_kw(s) for s in (h, c))
            for duty_kw in (round(share * room_kw) for share in (0.7, 0.55, 0.4, 0.25)):
                hot_span, cold_span = ((done_kw(s), done_kw(s) + duty_kw) for s in (h, c))
                if size(duty_kw, h.profile, hot_span, c.profile, cold_span)[1] >= approach_k:
                    install(h.name, c.name, duty_kw)
                    break
    for s in streams:
        install(*((s.name, "WATER") if s.kind == "hot" else ("FUEL", s.name)), s.duty_kw - done_kw(s))
    pipes = (pipe for name, units in served.items() for pipe in staged_pipes(name, [[e] for e in units]))
    return Network(tuple(exchangers), tuple(pipes))


def generate_plant(stream_count: int, seed: int) -> Case:
    rng = Random(seed)
    streams = [
        _stream(f"C{k // 2 + 1}", "cold", rng) if k % 2 else _stream(f"H{k // 2 + 1}", "hot", rng)
        for k in range(stream_count)
    ]
    today = _old_network(streams, rng)
    tables = {s.name: s for s in streams}, {u.name: u for u in UTILITIES}
    settings = Settings.model_validate(SETTINGS)
    needs = rate(Case("", *tables, today, {}, settings), today).exchangers
    hardware = {
        name: Hardware(round(need.area_m2 * rng.uniform(1.02, 1.15), 2)) for name, need in needs.items()
    }
    return Case(f"generated_{stream_count}", *tables, today, hardware, settings)


def disguise(source: Path, target: Path, seed: int) -> None:
    """Copy a case with its streams and utilities renamed and its rows shuffled; segments stay in order."""
    rng, names = Random(seed), {}
    target.mkdir(parents=True)
    for table in ("streams", "utilities", "exchangers"):
        with (source / f"{table}.csv").open(newline="") as file:
            header, *rows = csv.reader(file)
        keys = list(dict.fromkeys(row[0] for row in rows))
        rng.shuffle(keys)
        if table != "exchangers":
            names |= {key: f"{table[0]}{rng.randrange(100)}_{k}" for k, key in enumerate(keys)}
        rows.sort(key=lambda row: keys.index(row[0]))
        with (target / f"{table}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header, *([names.get(cell, cell) for cell in row] for row in rows)])
    settings = yaml.safe_load((source / "case.yaml").read_text())
    if "splittable" in settings:
        settings["splittable"] = [names[name] for name in settings["splittable"]]
    settings["keep_order"] = {names[name]: order for name, order in settings.get("keep_order", {}).items()}
    (target / "case.yaml").write_text(yaml.safe_dump(settings))


def spread_over_periods(source: Path, target: Path, count: int) -> None:
    """Copy a case as equal periods from full rate down to 75%, each with its own mix of flows.

    A stream that ends in a heater or cooler gets up to 5% more flow, which that exchanger takes today.
    """
    rng = Random(count)
    shutil.copytree(source, target)
    streams, exchangers = (pd.read_csv(source / f"{table}.csv") for table in ("streams", "exchangers"))
    duties_kw = ((streams.t_in_c - streams.t_out_c).abs() * streams.cp_kw_k).groupby(streams.stream).sum()
    closing = {
        side: row
        for row, match in enumerate(zip(exchangers.hot, exchangers.cold, strict=True))
        for side, other in (match, match[::-1])
        if other not in duties_kw
    }
    stream_rows, exchanger_rows = [], []
    for number in range(count):
        rate, period = 1 - 0.25 * number / (count - 1), f"p{number + 1}"
        flows = streams.assign(period=period, cp_kw_k=streams.cp_kw_k * rate)
        units = exchangers.assign(period=period, duty_kw=exchangers.duty_kw * rate)
        for stream, row in closing.items():
            more = rng.uniform(0, 0.05) if number else 0.0
            flows.loc[flows.stream == stream, "cp_kw_k"] *= 1 + more
            units.loc[row, "duty_kw"] += more * rate * duties_kw[stream]
        stream_rows.append(flows)
        exchanger_rows.append(units)
    pd.concat(stream_rows).to_csv(target / "streams.csv", index=False)
    pd.concat(exchanger_rows).convert_dtypes().to_csv(target / "exchangers.csv", index=False)
    settings = yaml.safe_load((source / "case.yaml").read_text())
    settings["periods"] = {f"p{number + 1}": {"weight": 1 / count} for number in range(count)}
    (target / "case.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
