"""The hardware that a match may have, as straight pieces that lie on or below its true cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from henmodel.case.settings import Match
from henmodel.ceiling.matches import sides_of
from henmodel.ceiling.program import Floats
from henmodel.network.acts import Act
from henmodel.network.baseline import Baseline
from henmodel.network.shells import MOST_SHELLS_IN_SERIES
from henmodel.network.sizing import FT_TOLERANCE
from henmodel.network.terms import AREA_TOLERANCE, AreaOption, Terms

# A power law is cut into pieces that grow by this ratio, from this share of the largest area.
PIECE_RATIO = 1.3
SMALLEST_PIECE = 1e-4


@dataclass(frozen=True)
class Offer:
    """One exchanger on one match. The arrays have a row for each piece, and a column for each of its ends."""

    name: str | None
    acts: tuple[Act, ...]
    capital: Floats
    most_m2: Floats
    """The largest job that it can do, in counter-current area at the tables' film coefficients."""
    least_m2: Floats
    """The same for the smallest job that it can have been sized for."""


def _options(terms: Terms, up_to_m2: float) -> Iterator[AreaOption]:
    """Without the ranges in which fewer shells are cheaper, since here they do as well."""
    more_shells_pay = terms.multipass and terms.area_exponent > 1
    reached_m2: dict[str, float] = {}
    for option in replace(terms, new_shells=min(terms.new_shells, MOST_SHELLS_IN_SERIES)).options(up_to_m2):
        if not more_shells_pay:
            option = replace(option, min_m2=reached_m2.get(option.action, option.min_m2))
        if option.new_shells == MOST_SHELLS_IN_SERIES < terms.new_shells:
            # It stands for every greater count.
            option = replace(option, max_m2=math.inf, per_m2=0.0 if more_shells_pay else option.per_m2)
        reached_m2[option.action] = option.max_m2
        if option.min_m2 <= up_to_m2:
            yield option


def _pieces(option: AreaOption, up_to_m2: float) -> tuple[Floats, Floats]:
    """Areas and costs: chords of a concave cost, and tangents of a convex one."""
    low_m2 = max(option.min_m2 - option.slack_below_m2, 0.0)
    high_m2 = min(option.max_m2 + option.slack_above_m2, up_to_m2)
    cuts_m2, exponent = np.array([low_m2, high_m2]), option.exponent
    if exponent != 1:
        steps = np.arange(1, math.log(1 / SMALLEST_PIECE, PIECE_RATIO))
        inner_m2 = option.from_m2 + (high_m2 - option.from_m2) / PIECE_RATIO ** steps[::-1]
        cuts_m2 = np.concatenate([[low_m2], inner_m2[inner_m2 > low_m2], [high_m2]])
    areas_m2 = np.column_stack([cuts_m2[:-1], cuts_m2[1:]])
    extents = np.abs(areas_m2 - option.from_m2)
    if exponent <= 1:
        return areas_m2, option.fixed + option.per_m2 * extents**exponent
    middles = extents.mean(axis=1, keepdims=True)
    tangents = middles**exponent + exponent * middles ** (exponent - 1) * (extents - middles)
    tangents[tangents[:, 0] < 0] = 0.0
    return areas_m2, option.fixed + option.per_m2 * tangents


def _film_gains(baseline: Baseline, name: str | None, match: Match, inserts: bool) -> tuple[float, float]:
    """The least and the most by which flow and inserts multiply the overall coefficient of its shells."""
    case, home, hardware = (
        baseline.case,
        baseline.at_home(name, match),
        baseline.case.hardware.get(name or ""),
    )
    enhanced = hardware.tube_side if hardware and (inserts or (hardware.inserts and not home)) else None
    least, most = 1.0, 1.0
    for period in case.operating:
        running = sides_of(period)
        if not all(side in running for side in match):
            continue
        by_side = []
        for k, side in enumerate(match):
            factor = (case.settings.inserts.h_factor or 1.0) if enhanced == ("hot", "cold")[k] else 1.0
            exponent = case.settings.film_exponent.get(side, 0.0) if side in period.streams else 0.0
            if home:
                flow = period.streams[side].flow_factor if exponent else 1.0
                factor *= home.shells.sides[k].h_factor * (flow / home.shells.sides[k].flow) ** exponent
            # A branch may carry next to nothing, and its film then passes no heat.
            least *= exponent == 0
            profile = running[side].profile
            pairs = zip(profile.resistances_m2k_kw, profile.films_m2k_kw, strict=True)
            by_side.append([(usual, usual + film * (1 / factor - 1)) for usual, film in pairs])
        gains = [(hot[0] + cold[0]) / (hot[1] + cold[1]) for hot, cold in product(*by_side)]
        least, most = min(least, *gains), max(most, *gains)
    return least, most


def _surely_bypassed(baseline: Baseline, name: str | None, match: Match) -> bool:
    case, home = baseline.case, baseline.at_home(name, match)
    idles = any(side not in period.streams for period in case.operating for side in match)
    return idles and all(side in case.streams for side in match) and not (home and home.has_bypass)


def find_offer(
    baseline: Baseline, name: str | None, match: Match, inserts: bool, need_m2: float
) -> Offer | None:
    """No job on the match needs more than `need_m2`, so any larger exchanger counts as one of that size."""
    terms, acts = baseline.terms(name, match), tuple(baseline.acts_of_unit(name, match, inserts))
    up_to_m2 = max(need_m2, terms.usable_m2 * (1 + AREA_TOLERANCE))
    least_gain, most_gain = _film_gains(baseline, name, match, inserts)
    if terms.multipass:
        least_gain *= max(baseline.min_ft(name, match) - FT_TOLERANCE, 0.0) / (1 + 2 * AREA_TOLERANCE)
    fixed = sum(map(baseline.price, acts)) + terms.bypass * _surely_bypassed(baseline, name, match)
    pieces = []
    for option in _options(terms, up_to_m2):
        areas_m2, capital = _pieces(option, up_to_m2)
        own_m2 = np.full_like(areas_m2, option.from_m2) if option.new_shells else areas_m2
        paid_m2 = np.full_like(areas_m2, terms.usable_m2) if option.action == "keep" else own_m2
        capital = capital + fixed + inserts * terms.inserts_per_m2 * paid_m2
        pieces.append((capital, areas_m2 + (most_gain - 1) * own_m2, least_gain * areas_m2))
    if not pieces:
        return None
    capital, most_m2, least_m2 = (np.concatenate(each) for each in zip(*pieces, strict=True))
    order = np.argsort(most_m2.sum(axis=1), kind="stable")
    return Offer(name, acts, capital[order], most_m2[order], least_m2[order])


def lumped(offer: Offer, need_m2: float) -> Offer:
    """Any number of new exchangers as one: the least fixed cost once, and the least cost of a further m2."""
    fixed, sized = offer.capital.min(), offer.most_m2 > 0
    per_m2 = ((offer.capital - fixed)[sized] / offer.most_m2[sized]).min()
    ends_m2 = np.array([[0.0, need_m2]])
    return replace(offer, capital=fixed + per_m2 * ends_m2, most_m2=ends_m2, least_m2=np.zeros((1, 2)))
