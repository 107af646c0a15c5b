"""A network's pipework in an engineer's words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from henmodel.case.network import SUPPLY, TARGET, Network

WHOLE_FLOW = 1 - 1e-6


def counted(count: int, noun: str) -> str:
    plural = "es" if noun.endswith(("ch", "ss")) else "s"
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
