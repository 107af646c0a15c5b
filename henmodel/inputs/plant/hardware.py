"""Today's hardware held against today's duties."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from henmodel.case.case import Case, Hardware
from henmodel.display import Notation
from henmodel.inputs.findings import Findings
from henmodel.inputs.tables.rows import Row
from henmodel.network.existing import find_existing
from henmodel.network.rating import Rating
from henmodel.network.shells import MOST_SHELLS_IN_SERIES, fewest_shells, ft_doing

# An installed area outside these multiples of the needed one is more likely wrong data than fouling.
PLAUSIBLE_AREA_RATIOS = (0.75, 2.0)


def _fewest(rating: Rating, name: str, min_ft: float) -> int:
    return max(fewest_shells(job, min_ft) for job in rating.jobs(name).values())


def with_assumed_shells(case: Case, rating: Rating, min_ft: Callable[[str], float]) -> Case:
    """Where the table gives no count, a multi-pass exchanger has the fewest that do today's duty."""

    def counted(name: str, own: Hardware) -> Hardware:
        if not own.shells_assumed:
            return own
        return replace(own, shells=_fewest(rating, name, min_ft(name)) if case.is_multipass(name) else 1)

    return replace(case, hardware={name: counted(name, own) for name, own in case.hardware.items()})


def shell_faults(case: Case, rating: Rating) -> Iterator[tuple[str, str]]:
    """The exchangers whose shells can't do their duty at any area, and why."""
    min_ft, difference = case.settings.limits.min_ft, Notation.of(case.settings).difference
    for name in filter(case.is_multipass, case.hardware):
        count = case.hardware[name].shells
        jobs = rating.jobs(name)
        for period in [period for period, job in jobs.items() if ft_doing(job, 1 / count) == 0][:1]:
            job, needed = jobs[period], _fewest(rating, name, min_ft)
            cause = (
                f"{name} can't do its duty{f' in {period}' * bool(period)} in {count} 1-2 shell"
                f"{'s' * (count > 1)} at any area, as its cold side leaves "
                f"{difference(job.cold_out_c - job.hot_out_c)} hotter than its hot side"
            )
            remedy = "check its duty, or make its type counter_current"
            if needed <= MOST_SHELLS_IN_SERIES:
                remedy = (
                    f"it takes {needed} shells to reach an F of {min_ft:g}, so check their number, " + remedy
                )
            yield name, f"{cause}; {remedy}"


def shell_warnings(case: Case) -> Iterator[str]:
    assumed = [n for n, own in case.hardware.items() if own.shells_assumed and case.is_multipass(n)]
    if assumed:
        counts = ", ".join(f"{name} {case.hardware[name].shells}" for name in assumed)
        yield (
            f"shells: where none are given, the fewest that reach limits.min_ft today are assumed: {counts}; "
            "state them in the exchangers' shells column"
        )


def check_hardware(case: Case, rating: Rating, rows: Mapping[str, Row], findings: Findings) -> None:
    """`case` is the plant as it is filed."""
    faults = dict(shell_faults(case, rating))
    for name, cause in faults.items():
        findings.fault(rows[name].at("shells"), cause)
    if faults:
        return
    calibrated = replace(case, settings=case.settings.model_copy(update={"existing_area": "calibrated"}))
    (least, most), area = PLAUSIBLE_AREA_RATIOS, Notation.of(case.settings).area
    for name, existing in find_existing(calibrated, rating).items():
        own, needed_m2 = case.hardware[name], existing.needed_m2
        if not own.area_m2 or not math.isfinite(needed_m2):
            continue
        may_be_turned_down = not case.utilities.keys().isdisjoint(existing.match)
        if own.area_m2 < least * needed_m2 or (own.area_m2 > most * needed_m2 and not may_be_turned_down):
            findings.warn(
                rows[name].at("area_m2"),
                f"{name} has {area(own.area_m2)} and its duty needs {area(needed_m2)}; check the area, "
                "the duty, the film coefficients and their units",
            )
