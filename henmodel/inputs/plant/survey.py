"""The plant as its own files give it, which fixes the existing hardware."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, permutations

from henmodel.case.case import Case, Period
from henmodel.case.network import Network
from henmodel.case.settings import Settings
from henmodel.inputs.conditions import fouled, with_periods
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.hardware import check_hardware, with_assumed_shells
from henmodel.inputs.plant.plant import Plant
from henmodel.inputs.plant.site import merged
from henmodel.inputs.plant.today import Today, build_today
from henmodel.network.rating import rate


def _check_orders(plants: Mapping[str, Plant], todays: Mapping[str, Today], findings: Findings) -> None:
    for (one, first), (other, second) in combinations(todays.items(), 2):
        for stream in (name for name in first.rating.traces if name in second.rating.traces):
            here, there = first.rating.traces[stream].upstream, second.rating.traces[stream].upstream
            shared = [n for n in plants[other].exchangers if n in here and n in there]
            for a, b in permutations(shared, 2):
                if a in here[b] and b in there[a]:
                    row, kind = plants[other].exchangers[a].row, second.streams[stream].kind
                    cause = f"the order on {stream} differs between periods: {a} is before {b} in {one}"
                    remedy = "the periods share one set of pipes, so make the orders agree"
                    findings.fault(row.at(f"{kind}_order"), f"{cause}, and after it in {other}; {remedy}")


def _filed_periods(plants: Mapping[str, Plant], filed: Settings) -> list[Period]:
    """A period's own fouling describes it only if it has rows too; otherwise it is a change of conditions."""
    periods = []
    for name, plant in plants.items():
        own = filed.periods.get(name)
        fouling = {**filed.fouling, **(own.fouling if own and name in plant.dated else {})}
        utilities = {utility: entry.utility for utility, entry in plant.utilities.items()}
        periods.append(fouled(Period(name, 1.0, plant.streams, utilities), fouling))
    return periods


def survey(plants: Mapping[str, Plant], settings: Settings, filed: Settings, findings: Findings) -> Case:
    """`filed` are the settings of the case's own files. After a fault, the result is not to be used."""
    periods, own = _filed_periods(plants, filed), {name: Findings() for name in plants}
    entries = {name: entry for plant in plants.values() for name, entry in plant.exchangers.items()}
    bare = Case("", {}, {}, Network(), {name: entry.hardware for name, entry in entries.items()}, settings)
    todays = {
        p.name: build_today(
            plants[p.name], replace(bare, streams=p.streams, utilities=p.utilities), own[p.name]
        )
        for p in periods
    }
    findings.extend(merged(own))
    _check_orders(plants, todays, findings)
    periods = [replace(period, streams=todays[period.name].streams) for period in periods]
    network = Network.over({name: today.network for name, today in todays.items()}) if entries else Network()
    running = {exchanger.name for exchanger in network.exchangers}
    hardware = {name: entry.hardware for name, entry in entries.items() if name in running}
    case = with_periods(replace(bare, today=network, hardware=hardware), periods, periods[0].utilities)
    if findings.faults or not entries or not all(plant.is_whole for plant in plants.values()):
        return case
    for name in (name for name in entries if name not in running):
        findings.warn(entries[name].row.place, f"{name} has no duty today, so it is left out of the network")
    rating, as_filed = rate(case, network), replace(case, settings=filed)
    # An override of `min_ft` must not change the shells that the files imply.
    case = with_assumed_shells(
        case, rating, lambda n: (filed if as_filed.is_multipass(n) else settings).limits.min_ft
    )
    check_hardware(case, rating, {name: entry.row for name, entry in entries.items()}, findings)
    return case
