"""Each scenario takes the best network that any job of the study found and that it allows."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from henmodel.analysis.cross_rating import CrossRating
from henmodel.analysis.jobs import Job
from henmodel.case.network import Network
from henmodel.engine.turnarounds import Step
from henmodel.network.assessment import Assessment, structure
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.results.render import render, status_of
from henmodel.results.store import Result, read_result

# `utility_saving` is blind to capital: of two networks whose savings differ by rounding, take the cheaper.
TIE_BREAK_PER_CAPITAL = 1e-7
Confirm = Callable[[Network], Assessment | None]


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


def _best_confirmed(confirm: Confirm, *candidates: Sequence[Network]) -> Assessment | None:
    """The best of the first candidates to hold a network that is allowed."""
    for networks in candidates:
        if allowed := list(filter(None, map(confirm, networks))):
            return max(allowed, key=lambda assessment: assessment.merit)
    return None


def _with_network(own: Result, baseline: Baseline, best: Assessment, source: str) -> Result:
    wanted = baseline.case.settings.alternatives
    solution = own.record.solution(baseline, wanted if wanted > 1 else 0)
    others = [each for each in solution.networks if structure(each.network) != structure(best.network)]
    solution = replace(
        solution,
        status=status_of(baseline.case, best),
        networks=(best, *others)[:wanted],
        message=solution.message if own.network else "",
    )
    steps = [Step(step.case, step.record.solution(Baseline(step.case), 1)) for step in own.turnarounds]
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
        # At the very edge of a limit the arrays may round otherwise than `assess`, which has the last word.
        candidates = ([networks[best]], networks) if best >= 0 else (job.networks,)
        confirm = partial(cross.confirm, position, baseline)
        chosen = None if job.failed else _best_confirmed(confirm, *candidates)
        if chosen is not None:
            source = job.scenario.id if chosen.network in job.networks else finders[chosen.network]
            taken = own if chosen.network == own.network else _with_network(own, baseline, chosen, source)
            yield Pooled(job, own, taken, chosen, source)
        elif job.networks:
            yield _as_error(job, baseline, f"{job.folder}: its network breaks the scenario's limits")
        else:
            yield Pooled(job, own, own)
