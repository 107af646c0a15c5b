"""The settings of periods: their names, and weights that add up to a year."""

import math
import re
from collections.abc import Collection, Iterator, Mapping

from henmodel.case.settings import Settings
from henmodel.inputs.findings import quoted, suggestion
from henmodel.inputs.plant.names import MAX_PERIODS, Names
from henmodel.inputs.settings.shapes import Faults

SUM_TOLERANCE = 2e-3
# Weights that sum to less are more likely percentages gone wrong.
YEAR_HOURS = (1000, 8784)
_SAFE_NAME = re.compile(r"\w([\w %+-]{0,38}[\w%])?")
_WINDOWS_DEVICE = re.compile("con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)


def _are_shares(weights: Collection[float]) -> bool:
    return math.isclose(sum(weights), 1, abs_tol=SUM_TOLERANCE)


def _are_hours(weights: Collection[float]) -> bool:
    return YEAR_HOURS[0] <= sum(weights) <= YEAR_HOURS[1] and not any(0 < weight < 1 for weight in weights)


def shares(settings: Settings) -> dict[str, float]:
    """Each period's share of the year, whether it was typed so or in hours."""
    total = math.fsum(period.weight for period in settings.periods.values())
    total = 1.0 if total == 0 or math.isclose(total, 1, abs_tol=1e-12) else total
    return {name: period.weight / total for name, period in settings.periods.items()}


def remaining_weights(before: Mapping[str, float], given: Mapping[str, float]) -> dict[str, float]:
    """New weights for the periods that an override leaves alone, which share what is left of the year."""
    others = {name: weight for name, weight in before.items() if name not in given}
    if not given or sum(others.values()) <= 0:
        return {}
    gives_a_share = 0 < max(given.values()) <= 1
    year = 1.0 if gives_a_share else sum(before.values())
    left = year - sum(given.values())
    if left < 0 or not (_are_shares(before.values()) or _are_hours(before.values())):
        return {}
    scale = left / sum(others.values())
    return {} if math.isclose(scale, 1) else {name: weight * scale for name, weight in others.items()}


def _name_faults(settings: Settings) -> Faults:
    first_spelling: dict[str, str] = {}
    for name in settings.periods:
        if not _SAFE_NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
            remedy = "use up to 40 letters, digits, spaces and _ - + %, and no device name such as con"
            yield ("periods", name), f"{quoted(name)} can't be the name of a folder; {remedy}"
        elif (first := first_spelling.setdefault(name.casefold(), name)) != name:
            yield ("periods", name), f"{name} and {first} would share a folder on some machines; rename one"


def _weight_faults(settings: Settings) -> Faults:
    weights = [period.weight for period in settings.periods.values()]
    if weights and not _are_shares(weights) and not _are_hours(weights):
        typed = ", ".join(f"{name} {period.weight:g}" for name, period in settings.periods.items())
        remedy = "give shares that sum to 1, such as 0.6 or 60%, or each period's hours in a year"
        yield ("periods",), f"the weights sum to {sum(weights):g}, not to 1 ({typed}); {remedy}"


def _table_faults(settings: Settings, names: Names) -> Faults:
    for name, place in names.periods.items():
        if name not in settings.periods:
            near = f", or mend the name: {suggestion(name, settings.periods)}" if settings.periods else ""
            cause = f"{name} is named in {place}, but is not among the periods"
            yield ("periods",), f"{cause}; add periods.{name}.weight{near}"
    for name, period in settings.periods.items():
        path = ("periods", name, "based_on")
        if period.based_on is not None and name in names.periods:
            yield path, f"{name} has rows of its own in {names.periods[name]}; remove them or this key"
        elif period.based_on is not None and period.based_on not in names.periods:
            remedy = suggestion(period.based_on, names.periods)
            yield path, f"{period.based_on} is not a period with rows in the tables; {remedy}"


def period_faults(settings: Settings, names: Names | None, weights_are_read: bool) -> Faults:
    if len(settings.periods) > MAX_PERIODS:
        cause = f"its {len(settings.periods)} periods are above the limit of {MAX_PERIODS}"
        yield ("periods",), f"{cause}; merge those that are alike"
        return
    yield from _name_faults(settings)
    if settings.periods and settings.zones != "one":
        yield ("zones",), "heat-transfer zones can't be combined with periods; use zones: one"
    if weights_are_read:
        yield from _weight_faults(settings)
    if names is not None:
        yield from _table_faults(settings, names)


def weight_doubts(settings: Settings) -> Iterator[str]:
    weights, hours = [p.weight for p in settings.periods.values()], settings.economics.operating_hours
    if _are_shares(weights) and not math.isclose(sum(weights), 1, abs_tol=1e-6):
        yield f"the weights sum to {sum(weights):g}, and are scaled to sum to 1"
    elif _are_hours(weights) and hours and not math.isclose(sum(weights), hours, rel_tol=SUM_TOLERANCE):
        yield (
            f"their hours sum to {sum(weights):,g} and economics.operating_hours is {hours:,g}; "
            "the periods share the operating hours in proportion"
        )
