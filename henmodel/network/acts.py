"""What a structure does to a plant, as a list of acts. Fixed costs and counted limits are stated on these."""

from typing import NamedTuple

from henmodel.case.case import Case
from henmodel.case.settings import ActKind, Match
from henmodel.network.terms import exchanger_cost, first_given


class Act(NamedTuple):
    """`exchanger` is an existing one's name, and `match` is where it ends up."""

    kind: ActKind
    exchanger: str | None = None
    match: Match | None = None
    stream: str | None = None


def acts_of_unit(exchanger: str | None, home: Match | None, match: Match, inserts: bool = False) -> list[Act]:
    """Those of having an exchanger on a match; `home` is None for a new one."""
    kinds: list[ActKind] = ["serve"]
    if home != match:
        kinds.append("new" if home is None else "relocate")
    if inserts:
        kinds.append("inserts")
    return [Act(kind, None if home is None else exchanger, match) for kind in kinds]


def price(case: Case, act: Act) -> float:
    """A new exchanger pays by its area options, and so do inserts for their area."""
    costs = case.settings.costs
    own = costs.per_exchanger.get(act.exchanger or "")
    match act.kind, act.match:
        case "relocate", (hot, cold):
            by_destination = own.relocation_to.get(hot, {}) if own else {}
            return by_destination.get(cold, exchanger_cost(case, act.exchanger, (hot, cold), "relocation"))
        case "inserts", (hot, cold):
            return exchanger_cost(case, act.exchanger, (hot, cold), "inserts")
        case "remove", _:
            return float(first_given("removal", own, costs))
        case (("repipe" | "move_branch"), _):
            return float(first_given("repiping", own, costs))
        case "branch", _:
            return float(first_given("split", costs.per_stream.get(act.stream or ""), costs))
    return 0.0
