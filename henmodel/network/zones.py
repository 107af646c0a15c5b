"""Heat-transfer zones, numbered from the hottest. An exchanger lies in one zone on both its streams."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from henmodel.case.case import Case
from henmodel.network.cascade import cascade, counts_as_above, heat_above_kw
from henmodel.network.rating import UTILITY_SPAN, Span


@dataclass(frozen=True)
class Zones:
    boundaries_shifted_c: tuple[float, ...]
    spans: Mapping[str, tuple[Span | None, ...]]
    """For each stream and utility, its positions in each zone, or None where it takes no part."""

    @property
    def count(self) -> int:
        return len(self.boundaries_shifted_c) + 1


def find_zones(case: Case) -> Zones:
    """A utility serves every zone, except that at the pinch heaters stay above and coolers below."""
    wanted = case.settings.zones
    if isinstance(wanted, str):
        boundaries = cascade(case).pinches_shifted_c[:1] if wanted == "pinch" else ()
    else:
        boundaries = tuple(sorted(set(wanted), reverse=True))
    sides = [(t, counts_as_above(case, t)) for t in boundaries]
    spans: dict[str, tuple[Span | None, ...]] = {}
    for name, stream in case.streams.items():
        total = stream.duty_kw
        above = [0.0, *(heat_above_kw(case, name, t, inclusive) for t, inclusive in sides), total]
        spans[name] = tuple(
            None if b - a < 1e-9 * total else (a, b) if stream.kind == "hot" else (total - b, total - a)
            for a, b in pairwise(above)
        )
    for name, utility in case.utilities.items():
        if wanted == "pinch" and boundaries:
            spans[name] = (UTILITY_SPAN, None) if utility.kind == "hot" else (None, UTILITY_SPAN)
        else:
            spans[name] = (UTILITY_SPAN,) * (len(boundaries) + 1)
    return Zones(boundaries, spans)
