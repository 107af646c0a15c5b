"""Small random plants with every kind of rule, and random networks for them."""

from dataclasses import replace
from itertools import chain, count, groupby, pairwise
from random import Random

from henmodel.case.case import Hardware, Period
from henmodel.case.network import SUPPLY, TARGET, Exchanger, Network, Pipe
from henmodel.case.streams import Segment, Stream, Utility
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.rating import rate
from henmodel.network.shells import fewest_shells
from tests.plants import plant


def _stream(rng, name):
    low_c = rng.uniform(90, 150) if name[0] == "H" else rng.uniform(35, 90)
    high_c = low_c + rng.uniform(60, 130)
    middle_c = [rng.uniform(low_c + 10, high_c - 10)] * rng.choice([0, 1, 1, 2])
    points_c = [low_c, *middle_c, high_c][:: -1 if name[0] == "H" else 1]
    segments = (
        Segment(a, b, (abs(a - b) or 20) * rng.uniform(8, 20), rng.uniform(0.3, 2), rng.choice([0, 0.4]))
        for a, b in pairwise(points_c)
    )
    kind, part_k = "hot" if name[0] == "H" else "cold", rng.choice([None, None, 1, 12])
    return Stream(name, kind, tuple(segments), part_k, soft=name == "H2" and rng.random() < 0.3)


def _at_flow(stream, factor):
    segments = tuple(replace(each, duty_kw=each.duty_kw * factor) for each in stream.segments)
    return replace(stream, segments=segments, flow_factor=factor)


def _settings(rng, streams):
    def pick(*choices):
        return rng.choice(choices)

    objective = pick("net_saving", "net_saving", "npv", "total_annual_cost", "utility_saving", "roi")
    return {
        "dt_min": pick(0.01, 5, 15),
        "objective": objective,
        "intervals": 8,
        "existing_area": pick("installed", "calibrated"),
        "exchanger_type": pick("counter_current", "shell_and_tube"),
        "economics": {"interest": 0.1, "annualise": pick("straight", "annuity")},
        "film_exponent": pick({}, {}, {"C1": 0.8, "H1": 0.55}),
        "inserts": pick({}, {"h_factor": 1.6, "dp_factor": 3}),
        "shell_dp_kpa": pick({}, {"C1": 20}),
        "splittable": pick(None, None, streams[:2]),
        "costs": {
            "new_unit": pick(0, 5000, 20_000),
            "new_shell": pick(None, 1000),
            "new_area_per_m2": pick(800, 2500),
            "added_area_per_m2": pick(None, 400),
            "area_exponent": pick(0.6, 0.8, 1, 1, 1.2),
            "per_match": pick({}, {"H1": {"C1": {"new_area_per_m2": 300, "area_exponent": 0.9}}}),
            **{key: pick(0, 4000) for key in ("area_addition", "area_reduction", "relocation", "removal")},
            **{key: pick(0, 500, 8000) for key in ("split", "inserts", "bypass")},
            **{key: pick(0, 50) for key in ("reduced_area_per_m2", "inserts_per_m2")},
        },
        "limits": {
            "min_investment": 10_000 if objective == "roi" else None,
            "budget": pick(None, None, 150_000),
            "relocations": pick(0, 1, None, None),
            "new_splits": pick(0, 1, None, None),
            "exchangers_per_match": pick(1, 1, 2, 3, None),
            "add_fraction": pick(0, 0.3, None),
            "reduce_fraction": pick(None, None, 0.8),
            "shell_area_m2": pick(None, 8, 30),
            "overshoot_k": pick(0, 20),
        },
    }


def _pipes(rng, stream, stages, duties_kw):
    """Parallel branches mix at unequal temperatures, and a lone exchanger may have a bypass."""
    node = SUPPLY
    for number, stage in enumerate(stages):
        flows = {name: duties_kw[name] * rng.uniform(0.7, 1.3) for name in stage if name in duties_kw}
        if not flows:
            continue
        bypass = rng.uniform(0.1, 0.4) * (len(flows) == 1 and rng.random() < 0.08)
        for name, flow in flows.items():
            fraction = (1 - bypass) * flow / sum(flows.values())
            yield from (Pipe(stream, node, name, fraction), Pipe(stream, name, f"#{number}", fraction))
        yield from [Pipe(stream, node, f"#{number}", bypass)] * bool(bypass)
        node = f"#{number}"
    yield Pipe(stream, node, TARGET, 1.0)


def random_network(rng, case):
    """Up to four process exchangers, and a heater or cooler for what each stream has left."""
    hot, cold = ([name for name in case.streams if name[0] == letter] for letter in "HC")
    home = {e.name: e.match for e in case.today.exchangers}
    matches = [match for match in home.values() if {*match} <= {*case.streams} and rng.random() < 0.6]
    matches += [(rng.choice(hot), rng.choice(cold)) for _ in range(rng.randint(not matches, 2))]
    process = len(matches)
    matches += [(name, "water") for name in hot] + [("oil", name) for name in cold]
    free, new, names = list(home), (f"{'N' if home else 'E'}{k}" for k in count()), []
    for match in matches:
        names.append(next((name for name in free if home[name] == match), None))
        free = [name for name in free if name != names[-1]]
    names = [name or (free.pop() if free and rng.random() < 0.7 else next(new)) for name in names]
    units = [
        Exchanger(name, *match, 0.0, case.may_take_inserts(name) and rng.random() < 0.3)
        for name, match in zip(names, matches, strict=True)
    ]
    stages = {}
    for stream in case.streams:
        places = {
            e.name: rng.randrange(3) + 3 * (k >= process) for k, e in enumerate(units) if stream in e.match
        }
        stages[stream] = [list(stage) for _, stage in groupby(sorted(places, key=places.get), places.get)]
    shares, periods = [rng.uniform(0.15, 0.9) for _ in units], {}
    for period in case.operating:
        left_kw, duties_kw = {name: stream.duty_kw for name, stream in period.streams.items()}, {}
        for k, unit in enumerate(units):
            if all(side in left_kw or side in case.utilities for side in unit.match):
                sides = [side for side in unit.match if side in left_kw]
                share = shares[k] if k < process or case.streams[sides[0]].soft else 1.0
                duties_kw[unit.name] = share * min(left_kw[side] for side in sides)
                left_kw |= {side: left_kw[side] - duties_kw[unit.name] for side in sides}
        running = tuple(replace(e, duty_kw=duties_kw[e.name]) for e in units if e.name in duties_kw)
        pipes = tuple(p for stream in period.streams for p in _pipes(rng, stream, stages[stream], duties_kw))
        periods[period.name] = Network(running, pipes)
    return Network.over(periods)


def random_plant(seed):
    rng = Random(seed)
    names = ["H1", "C1", *rng.choice([["H2"], ["C2"], ["H2", "C2"]])]
    utilities = (
        Utility("oil", "hot", 320, rng.choice([320, 260]), 1, 100),
        Utility("water", "cold", 10, 25, 2, 10),
    )
    case = plant([_stream(rng, name) for name in names], utilities=utilities, **_settings(rng, names))
    if rng.random() < 0.35:
        off = rng.choice([None, names[-1]])
        other = {name: _at_flow(s, rng.uniform(0.6, 1.2)) for name, s in case.streams.items() if name != off}
        weight = rng.choice([0, 0.4])
        periods = (
            Period("a", 1 - weight, case.streams, case.utilities),
            Period("b", weight, other, case.utilities),
        )
        case = replace(case, periods=periods)
    if case.settings.objective == "total_annual_cost" and rng.random() < 0.7:
        return case
    while (rating := rate(case, today := random_network(rng, case))).faults:
        pass
    hardware = {
        name: Hardware(
            job.area_m2 * rng.uniform(1, 1.4),
            shells=fewest_shells(job, 0.75),
            tube_side=rng.choice([None, "hot", "cold"]),
            cold_h_factor=rng.choice([1, 1, 1.3]),
            type="counter_current" if job.approach_k < 10 else None,
        )
        for name, job in rating.exchangers.items()
    }
    return replace(case, today=today, hardware=hardware)


def allowed_networks(case, seed, tries):
    """Of today's and so many random networks, those that pass the exact rating, as it assesses them."""
    rng, baseline = Random(seed), Baseline(case)
    networks = chain([case.today] * case.is_retrofit, (random_network(rng, case) for _ in range(tries)))
    assessed = (assess(baseline, each) for each in networks)
    return (each for each in assessed if each and not each.faults)
