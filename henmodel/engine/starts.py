"""Where the work begins: a first network, and on a large plant the streams that a MILP may change."""

from random import Random

from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Network, Pipe, staged_pipes
from henmodel.network.baseline import Baseline
from henmodel.network.economics import running_prices
from henmodel.network.rating import UTILITY_SPAN, size


def utilities_only(baseline: Baseline) -> Network | None:
    """Each stream served in each zone by the cheapest utility that can; None if some stream has none."""
    case, zones, prices = baseline.case, baseline.zones, running_prices(baseline.case)
    names = iter(baseline.new_names(len(case.streams) * zones.count))
    exchangers: list[Exchanger] = []
    pipes: list[Pipe] = []
    for name, stream in case.streams.items():
        stages = []
        for span, zone in sorted((span, zone) for zone, span in enumerate(zones.spans[name]) if span):
            able = []
            for utility in case.utilities.values():
                sides = [(stream.profile, span), (utility.profile, UTILITY_SPAN)]
                hot, cold = sides if stream.kind == "hot" else sides[::-1]
                match = (name, utility.name) if stream.kind == "hot" else (utility.name, name)
                allowed = (
                    utility.kind != stream.kind
                    and zones.spans[utility.name][zone]
                    and baseline.most_exchangers(match)
                )
                if allowed and size(1.0, *hot, *cold)[1] >= case.settings.dt_min:
                    able.append((prices[utility.name], match))
            if not able:
                return None
            stages.append([Exchanger(next(names), *min(able)[1], span[1] - span[0])])
        exchangers += [exchanger for [exchanger] in stages]
        pipes += staged_pipes(name, stages)
    return Network(tuple(exchangers), tuple(pipes))


def choose_window(case: Case, network: Network, count: int, rng: Random) -> frozenset[str]:
    """Hot and cold streams that spend much on utilities, and then some of their partners."""
    prices = running_prices(case)
    bills = dict.fromkeys(case.streams, 1e-9)
    for exchanger in network.exchangers:
        for side, other in (exchanger.match, exchanger.match[::-1]):
            if other in prices:
                bills[side] += max(prices[other], 0.0) * exchanger.duty_kw
    by_lot = sorted(bills, key=lambda name: rng.expovariate(bills[name]))
    by_kind = ([name for name in by_lot if case.streams[name].kind == kind] for kind in ("hot", "cold"))
    window = [name for names in by_kind for name in names[: max(1, count // 3)]]
    partners = [
        side for e in network.exchangers if set(e.match) & set(window) for side in e.match if side in bills
    ]
    rng.shuffle(partners)
    return frozenset(list(dict.fromkeys(window + partners + by_lot))[:count])
