"""Cuts that rule out structures already found."""

from collections import Counter
from collections.abc import Iterator

from pyomo.core import Binary, VarList, quicksum

from henmodel.case.network import Network
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.parts import Model, Term, add_block, require


def _is_within_reach(layout: ModelLayout, network: Network) -> bool:
    """Whether the model could propose this structure at all."""
    scope, counts = layout.scope, Counter(e.match for e in network.exchangers)
    fixed = Counter(e.match for e in scope.reference.exchangers if not scope.is_free(e.match))
    theirs, ours = network.branches(), scope.reference.branches()
    return (
        fixed == Counter({match: n for match, n in counts.items() if not scope.is_free(match)})
        and all(
            n <= len(layout.slots_on.get(match, ())) for match, n in counts.items() if scope.is_free(match)
        )
        and all(theirs[name] == ours[name] for name in filter(scope.is_closed, layout.case.streams))
    )


def _differences(model: Model, layout: ModelLayout, network: Network, rows: list[Term]) -> Iterator[Term]:
    """Terms that can be 1 only if the model's structure differs; `rows` collects what defines them."""

    def flag(shortfall: Term, most: float) -> Term:
        differs = model.alternatives.differs.add()
        rows.append(shortfall <= most * (1 - differs))
        return differs

    counts = Counter(e.match for e in network.exchangers)
    for match, slots in layout.slots_on.items():
        count = quicksum(model.heat.exists[slot.number] for slot in slots)
        found, room = counts[match], len(slots)
        if found == 0:
            yield count
        elif found == room:
            yield room - count
        else:
            yield flag(count - found + 1, room - found + 1)
            yield flag(found + 1 - count, found + 1)
    splits = model.splits
    for name, found in network.branches().items():
        if name in splits.branches:
            yield flag(splits.branches[name] - found + 1, splits.branches[name].ub)


def add_alternatives(model: Model, layout: ModelLayout) -> None:
    block = add_block(model, "alternatives")
    block.differs = VarList(domain=Binary, doc="One count differs from an excluded network's.")
    rows: list[Term] = []
    require(
        block,
        "differs_from_excluded",
        "Against each excluded network, a match has more or fewer exchangers or a stream has fewer branches.",
        [
            quicksum(_differences(model, layout, network, rows)) >= 1
            for network in layout.request.exclude
            if _is_within_reach(layout, network)
        ],
    )
    require(block, "count_differs", "A count that is said to differ does so.", rows)
