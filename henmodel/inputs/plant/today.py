"""Today's network: its duties found and closed, then rated, and held against the rest of the data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Network
from henmodel.case.streams import Stream
from henmodel.display import Notation
from henmodel.inputs.conditions import scaled
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.balance import close_balances, unbalanced_streams
from henmodel.inputs.plant.duties import evident_duties, find_duties
from henmodel.inputs.plant.exchangers import SIDES, ExchangerEntry
from henmodel.inputs.plant.plant import Plant
from henmodel.network.rating import RatedExchanger, Rating, rate

PLAUSIBLE_OUTLET_MISS_K = 3.0


@dataclass(frozen=True)
class Today:
    streams: Mapping[str, Stream]
    network: Network
    rating: Rating


def _network(plant: Plant, duties_kw: Mapping[str, float], case: Case) -> Network:
    sides = {*case.streams, *case.utilities}
    running_kw = {name: kw for name, kw in duties_kw.items() if kw > 0}
    return Network(
        tuple(
            Exchanger(name, *entry.match, running_kw[name])
            for name, entry in plant.exchangers.items()
            if name in running_kw and sides.issuperset(entry.match)
        ),
        tuple(pipe for route in plant.routes.values() for pipe in route.pipes(running_kw)),
    )


def _check_exchanger(
    entry: ExchangerEntry, rated: RatedExchanger, show: Notation, findings: Findings
) -> None:
    row, name, degrees = entry.row, entry.name, show.temperature
    if rated.approach_k <= 0:
        findings.fault(
            row.at("duty_kw" if "duty_kw" in row.values else "exchanger"),
            f"{name} has a temperature cross of {show.difference(abs(rated.approach_k))}: "
            f"{entry.match[0]} goes from {degrees.number(rated.hot_in_c)} to {degrees(rated.hot_out_c)} and "
            f"{entry.match[1]} from {degrees.number(rated.cold_in_c)} to {degrees(rated.cold_out_c)}; "
            "check the duties and the order of the exchangers on both",
        )
        return
    for side, found_c in zip(SIDES, (rated.hot_out_c, rated.cold_out_c), strict=True):
        given_c = entry.outlet_c(side)
        if given_c is not None and abs(given_c - found_c) > PLAUSIBLE_OUTLET_MISS_K:
            cause = f"it is {degrees(given_c)}, and the duties give {degrees(found_c)}, which is used"
            findings.warn(row.at(f"{side}_out_c"), f"{cause}; check the measurement and the stream's heat")


def build_today(plant: Plant, bare: Case, findings: Findings) -> Today:
    """`bare` is one period without its network. After a fault, what is returned is not to be used."""
    if not bare.hardware:
        return Today(bare.streams, Network(), Rating({}, {}, ()))
    found_kw = find_duties(plant, bare, findings) if plant.is_whole else None
    duties_kw = found_kw or evident_duties(plant)
    known = {name: route for name, route in plant.routes.items() if duties_kw.keys() >= set(route.exchangers)}
    plant = replace(plant, routes=known)
    streams, show = dict(bare.streams), Notation.of(bare.settings)
    unbalanced = unbalanced_streams(plant, duties_kw, bare.settings.balance_tolerance, show.heat, findings)
    is_sound = found_kw is not None and not unbalanced
    if is_sound:
        duties_kw, factors = close_balances(plant, duties_kw, show.heat, findings)
        streams |= {name: scaled(streams[name], factor) for name, factor in factors.items()}
    network = _network(plant, duties_kw, bare)
    rating = rate(replace(bare, streams=streams), network)
    for name, entry in plant.exchangers.items():
        if name in rating.exchangers and not unbalanced.intersection(entry.match):
            _check_exchanger(entry, rating.exchangers[name], show, findings)
    if is_sound and not findings.faults:
        for fault in rating.faults:
            findings.fault(plant.place, f"{fault}; check the duties and the branch flows")
    return Today(streams, network, rating)
