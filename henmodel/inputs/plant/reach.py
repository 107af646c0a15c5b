"""Whether the temperatures of a case can be reached at its closest approaches."""

import math
from collections.abc import Iterator

from henmodel.case.case import Case
from henmodel.case.streams import Stream
from henmodel.display import Notation, Unit
from henmodel.network.rating import Rating
from henmodel.network.rules import APPROACH_TOLERANCE_K


def beyond_reach(
    case: Case, approach_k: float | None = None, utilities_only: bool = False
) -> Iterator[Stream]:
    """The streams whose target no utility, nor any other stream, comes far enough past.

    That is `approach_k`, or else the two sides' contributions. A soft stream need not reach its target.
    """

    def margin_k(name: str) -> float:
        return case.contribution_k(name) if approach_k is None else approach_k / 2

    inlets = [(u.kind, u.t_in_c, margin_k(name)) for name, u in case.utilities.items()]
    if not utilities_only:
        inlets += [(s.kind, s.segments[0].t_in_c, margin_k(name)) for name, s in case.streams.items()]
    hottest_c = max((t - margin for kind, t, margin in inlets if kind == "hot"), default=-math.inf)
    coldest_c = min((t + margin for kind, t, margin in inlets if kind == "cold"), default=math.inf)
    for name, stream in case.streams.items():
        target_c = stream.segments[-1].t_out_c
        room_k = hottest_c - target_c if stream.kind == "cold" else target_c - coldest_c
        if room_k < margin_k(name) - 1e-9 and not stream.soft:
            yield stream


def _plain(unit: Unit, value: float) -> str:
    return f"{unit.convert(value):g} {unit.symbol}"


def reach_fault(case: Case, stream: Stream) -> str:
    target_c, degrees = stream.segments[-1].t_out_c, Notation.of(case.settings).temperature
    approach_k = case.contribution_k(stream.name) + case.settings.dt_min / 2
    wanted = (
        f"hot utility at {_plain(degrees, target_c + approach_k)} or above"
        if stream.kind == "cold"
        else f"cold utility at {_plain(degrees, target_c - approach_k)} or below"
    )
    cause = f"no utility can reach the target of {stream.name}, {_plain(degrees, target_c)}"
    return f"{cause}; add a {wanted}, or change the target"


def close_exchangers(case: Case, today: Rating) -> Iterator[tuple[str, float, float]]:
    """Each that runs closer than a new one may, with its closest approach and the one wanted."""
    for exchanger in case.today.exchangers:
        if rated := today.exchangers.get(exchanger.name):
            wanted_k = sum(map(case.contribution_k, exchanger.match))
            if 0 < rated.approach_k < wanted_k - APPROACH_TOLERANCE_K:
                yield exchanger.name, rated.approach_k, wanted_k


def approach_warnings(case: Case, today: Rating) -> Iterator[str]:
    dt_min, difference = case.settings.dt_min, Notation.of(case.settings).difference
    for name, approach_k, wanted_k in close_exchangers(case, today):
        wanted = "the dt_min" if wanted_k == dt_min else "its two sides' contributions"
        yield (
            f"{name}: its approach of {difference(approach_k, 1)} is already closer than {wanted} of "
            f"{_plain(difference, wanted_k)}; it may stay so on its own match, but come no closer"
        )
    for stream in beyond_reach(case):
        yield f"dt_min: at {_plain(difference, dt_min)}, {reach_fault(case, stream)}"
