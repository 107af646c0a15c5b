"""Each scenario takes the best network that any job of the study found and that it allows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from henmodel.analysis.cross_rating import CrossRating
from henmodel.analysis.jobs import Job
from henmodel.case.network import Network
from henmodel.engine.turnarounds import Step
from henmodel.network.assessment import Assessment, assess, structure
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.results.render import render, status_of
from henmodel.results.store import Result, read_result

# `utility_saving` is blind to capital: of two networks whose savings differ by rounding, take the cheaper.
TIE_BREAK_PER_CAPITAL = 1e-7


@dataclass(frozen=True)
class Pooled:
    job: Job
    own: Result
    taken: Result
    assessment: Assessment | None = None
    source: str | None = None


def _best_positions(networks: Sequence[Network], cross: CrossRating, scenarios: int) -> list[int]:
    """For each scenario, the position of its best network, or -1. Equal ones go to the first."""
    best, best_score = np.full(scenarios, -1), np.full(scenarios, -math.inf)
    tie_break = TIE_BREAK_PER_CAPITAL * np.asarray(cross.pursuing.get("utility_saving", False))
    for position, network in enumerate(networks):
        outcomes = cross.outcomes(network)
        score = outcomes.merit - tie_break * np.where(outcomes.allowed, outcomes.capital, 0.0)
        better = outcomes.allowed & (score > best_score)
        best[better], best_score[better] = position, score[better]
    return [int(position) for position in best]


def _allowed(baseline: Baseline, networks: Sequence[Network]) -> list[Assessment]:
    assessed = (assess(baseline, network) for network in networks)
    return [assessment for assessment in assessed if assessment is not None and not assessment.faults]


def _confirm(baseline: Baseline, job: Job, networks: Sequence[Network], best: int) -> Assessment | None:
    """At the very edge of a limit the arrays may round otherwise than `assess`, which has the last word."""
    chosen = _allowed(baseline, [networks[best]]) if best >= 0 else []
    if best >= 0 and not chosen:
        chosen = _allowed(baseline, networks)
    return max(chosen or _allowed(baseline, job.networks), key=lambda each: each.merit, default=None)


def _with_network(own: Result, baseline: Baseline, best: Assessment, source: str) -> Result:
    solution = own.record.solution(baseline)
    others = [each for each in solution.networks if structure(each.network) != structure(best.network)]
    solution = replace(
        solution,
        status=status_of(baseline.case, best),
        networks=(best, *others)[: baseline.case.settings.alternatives],
        message=solution.message if solution.networks else "",
    )
    steps = [Step(step.case, step.record.solution(Baseline(step.case))) for step in own.turnarounds]
    return render(
        baseline, solution, steps, own.record.provenance.model_copy(update={"network_from": source})
    )


def _as_error(job: Job, baseline: Baseline, message: str) -> Pooled:
    result = render(baseline, Solution("error", message=message))
    return Pooled(job, result, result)


def pool(jobs: Sequence[Job], cross: CrossRating) -> Iterator[Pooled]:
    """One scenario at a time, so that only one's files are in memory. A failed job stays failed."""
    finders: dict[Network, str] = {}
    for job in jobs:
        for network in job.networks:
            finders.setdefault(network, job.scenario.id)
    networks = list(finders)
    for position, (job, best) in enumerate(
        zip(jobs, _best_positions(networks, cross, len(jobs)), strict=True)
    ):
        baseline = cross.baseline(position)
        if job.unreadable:
            yield _as_error(job, baseline, job.unreadable)
            continue
        own = read_result(job.folder)
        chosen = None if job.failed else _confirm(baseline, job, networks, best)
        if chosen is not None:
            source = job.scenario.id if chosen.network in job.networks else finders[chosen.network]
            taken = own if chosen.network == own.network else _with_network(own, baseline, chosen, source)
            yield Pooled(job, own, taken, chosen, source)
        elif job.networks:
            yield _as_error(job, baseline, f"{job.folder}: its network breaks the scenario's limits")
        else:
            yield Pooled(job, own, own)
