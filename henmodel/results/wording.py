"""A network's work and pipework in an engineer's words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from henmodel.case.network import SUPPLY, TARGET, Network
from henmodel.results.parquet import Row

WHOLE_FLOW = 1 - 1e-6


def counted(count: int, noun: str) -> str:
    plural = "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{'' if count == 1 else plural}"


def listed(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _nearest(node: str, links: Mapping[str, list[str]], exchangers: set[str]) -> list[str]:
    """The exchangers next to a node, looking through junctions."""
    found: list[str] = []
    for neighbour in links.get(node, ()):
        found += [neighbour] if neighbour in exchangers else _nearest(neighbour, links, exchangers)
    return list(dict.fromkeys(found))


def places(network: Network) -> dict[tuple[str, str], str]:
    """Where each exchanger sits, by (stream, exchanger)."""
    names = {e.name for e in network.exchangers} - {SUPPLY, TARGET}
    sources: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    targets: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    flows: dict[tuple[str, str], float] = defaultdict(float)
    for pipe in network.pipes:
        sources[pipe.stream][pipe.target].append(pipe.source)
        targets[pipe.stream][pipe.source].append(pipe.target)
        if pipe.target in names:
            flows[pipe.stream, pipe.target] += pipe.fraction
    found = {}
    for (stream, name), flow in flows.items():
        before, after = _nearest(name, sources[stream], names), _nearest(name, targets[stream], names)
        words = [f"after {listed(before)}" if before else "first"]
        words += [f"before {listed(after)}" if after else "last"]
        words = words if before or after else ["alone" if flow > WHOLE_FLOW else "in parallel"]
        if flow <= WHOLE_FLOW:
            words.append(f"on a branch with {flow:.1%} of the flow")
        found[stream, name] = ", ".join(words)
    return found


def _area_work(row: Row) -> str:
    before, after = row["area_before_m2"], row["area_after_m2"]
    change, sizes = f"{abs(after - before):,.1f} m2", f"({before:,.1f} to {after:,.1f} m2)"
    shells = counted(row["new_shells"], "new shell")
    return {
        "new": f"build {after:,.1f} m2 in {counted(row['new_shells'], 'shell')}",
        "keep": "",
        "reduce": f"take {change} out of use {sizes}",
        "add_area": f"add {change} inside its shells {sizes}",
        "add_shells": f"add {change} in {shells} {sizes}",
        "add_area_and_shells": f"add {change}, inside its shells and in {shells} {sizes}",
        "remove": "take out of service",
    }[row["area_action"]]


def describe_work(row: Row) -> str:
    """What is done to the exchanger of one row of `exchangers.parquet`; empty if nothing."""
    parts = (
        f"move from {row['hot_before']} / {row['cold_before']}" if row["relocated"] else "",
        _area_work(row),
        "repipe, as its place among the other exchangers changes" if row["repiped"] else "",
    )
    return "; ".join(filter(None, parts))


def describe_split(count: int) -> str:
    return f"add {counted(count, 'branch')}"
