"""Whether the temperatures of a case can be reached at its `dt_min`."""

import math
from collections.abc import Iterator

from henmodel.case.case import Case
from henmodel.case.streams import Stream
from henmodel.network.rating import Rating
from henmodel.network.rules import APPROACH_TOLERANCE_K


def beyond_reach(case: Case, approach_k: float, utilities_only: bool = False) -> Iterator[Stream]:
    """The streams whose target no utility, nor any other stream, comes `approach_k` past."""
    inlets = [(u.kind, u.t_in_c) for u in case.utilities.values()]
    if not utilities_only:
        inlets += [(s.kind, s.segments[0].t_in_c) for s in case.streams.values()]
    hottest_c = max((t for kind, t in inlets if kind == "hot"), default=-math.inf)
    coldest_c = min((t for kind, t in inlets if kind == "cold"), default=math.inf)
    for stream in case.streams.values():
        target_c = stream.segments[-1].t_out_c
        if (hottest_c - target_c if stream.kind == "cold" else target_c - coldest_c) < approach_k - 1e-9:
            yield stream


def reach_fault(case: Case, stream: Stream) -> str:
    target_c, dt_min = stream.segments[-1].t_out_c, case.settings.dt_min
    wanted = (
        f"hot utility at {target_c + dt_min:g} °C or above"
        if stream.kind == "cold"
        else f"cold utility at {target_c - dt_min:g} °C or below"
    )
    cause = f"no utility can reach the target of {stream.name}, {target_c:g} °C"
    return f"{cause}; add a {wanted}, or change the target"


def approach_warnings(case: Case, today: Rating) -> Iterator[str]:
    dt_min = case.settings.dt_min
    for name, rated in today.exchangers.items():
        if 0 < rated.approach_k < dt_min - APPROACH_TOLERANCE_K:
            yield (
                f"{name}: its approach of {rated.approach_k:.2f} K is already closer than the dt_min of "
                f"{dt_min:g} K; it may stay so on its own match, but come no closer"
            )
    for stream in beyond_reach(case, dt_min):
        yield f"dt_min: at {dt_min:g} K, {reach_fault(case, stream)}"
