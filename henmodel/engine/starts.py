"""Where the work begins: a first network, and on a large plant the streams that a MILP may change."""

from random import Random

from henmodel.case.case import Case, Period
from henmodel.case.network import Exchanger, Network, staged_pipes
from henmodel.case.settings import Match
from henmodel.case.streams import Stream
from henmodel.network.acts import Act
from henmodel.network.baseline import Baseline
from henmodel.network.economics import period_key, running_prices
from henmodel.network.rating import UTILITY_SPAN, size


def _span(baseline: Baseline, stream: Stream, zone: int) -> tuple[float, float] | None:
    return baseline.zones.spans[stream.name][zone] if baseline.zones.count > 1 else (0.0, stream.duty_kw)


def _cheapest_service(baseline: Baseline, name: str, zone: int) -> Match | None:
    """The match with the cheapest utility that can serve a stream's zone in every period."""
    case, prices, bills = baseline.case, running_prices(baseline.case), {}
    is_hot = case.streams[name].kind == "hot"
    for utility in case.utilities.values():
        match = (name, utility.name) if is_hot else (utility.name, name)
        in_reach = utility.kind != case.streams[name].kind and baseline.zones.spans[utility.name][zone]
        if not (in_reach and baseline.most(Act("serve", match=match))):
            continue
        bills[match] = 0.0
        for period in case.operating:
            if (stream := period.streams.get(name)) and (span := _span(baseline, stream, zone)):
                sides = [(stream.profile, span), (period.utilities[utility.name].profile, UTILITY_SPAN)]
                hot, cold = sides if is_hot else sides[::-1]
                if size(1.0, *hot, *cold)[1] < baseline.min_approach_k(None, match):
                    del bills[match]
                    break
                bills[match] += prices[period_key(period.name, utility.name)] * (span[1] - span[0])
    return min(bills, key=lambda match: (bills[match], match), default=None)


def utilities_only(baseline: Baseline) -> Network | None:
    """Each stream served in each zone by a utility, or left alone if it is soft; None if some can't be."""
    case, spans = baseline.case, baseline.zones.spans
    served = [
        (name, zone)
        for name, stream in case.streams.items()
        for _, zone in sorted((span, zone) for zone, span in enumerate(spans[name]) if span)
        if not stream.soft
    ]
    services: dict[str, list[tuple[int, str, Match]]] = {name: [] for name in case.streams}
    for (name, zone), unit in zip(served, baseline.new_names(len(served)), strict=True):
        if (match := _cheapest_service(baseline, name, zone)) is None:
            return None
        services[name].append((zone, unit, match))

    def operation(period: Period) -> Network:
        stages = {
            name: [
                [Exchanger(unit, *match, span[1] - span[0])]
                for zone, unit, match in services[name]
                if (span := _span(baseline, stream, zone))
            ]
            for name, stream in period.streams.items()
        }
        return Network(
            tuple(exchanger for each in stages.values() for [exchanger] in each),
            tuple(pipe for name, each in stages.items() for pipe in staged_pipes(name, each)),
        )

    return Network.over({period.name: operation(period) for period in case.operating})


def choose_window(case: Case, network: Network, count: int, rng: Random) -> frozenset[str]:
    """Hot and cold streams that spend much on utilities, and then some of their partners."""
    prices = running_prices(case)
    bills = dict.fromkeys(case.streams, 1e-9)
    for period in case.operating:
        for exchanger in network.in_period(period.name).exchangers:
            for side, other in (exchanger.match, exchanger.match[::-1]):
                if other in case.utilities:
                    bills[side] += max(prices[period_key(period.name, other)], 0.0) * exchanger.duty_kw
    by_lot = sorted(bills, key=lambda name: rng.expovariate(bills[name]))
    by_kind = ([name for name in by_lot if case.streams[name].kind == kind] for kind in ("hot", "cold"))
    window = [name for names in by_kind for name in names[: max(1, count // 3)]]
    partners = [
        side for e in network.exchangers if set(e.match) & set(window) for side in e.match if side in bills
    ]
    rng.shuffle(partners)
    return frozenset(list(dict.fromkeys(window + partners + by_lot))[:count])
