"""Each scenario takes the best network that it allows, of all that the study has found."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from henmodel.analysis.cross_rating import CrossRating
from henmodel.analysis.job_results import JobResult
from henmodel.analysis.reoptimising import Improve, networks_to_try
from henmodel.case.network import Network
from henmodel.engine.turnarounds import Step
from henmodel.network.assessment import Assessment, structure
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.results.render import render, status_of
from henmodel.results.store import Result, read_result
from henmodel.results.tables import merit_figure

# `utility_saving` is blind to capital: of two networks whose savings differ by rounding, take the cheaper.
TIE_BREAK_PER_CAPITAL = 1e-7
Confirm = Callable[[Network], Assessment | None]


@dataclass(frozen=True)
class Pooled:
    job: JobResult
    own: Result
    taken: Result
    assessment: Assessment | None = None
    source: str | None = None
    reoptimised: bool = False


class _StudyPool:
    def __init__(self, cross: CrossRating) -> None:
        self.homes: dict[Network, int] = {}
        """The position of the scenario that first had each network."""
        self.best = np.full(len(cross.cases), None)
        self.merit, self._score = np.full((2, len(cross.cases)), -math.inf)
        self._cross = cross
        self._tie_break = TIE_BREAK_PER_CAPITAL * np.array(
            [merit_figure(c) == "utility_saving" for c in cross.cases]
        )

    def add(self, network: Network, home: int) -> None:
        """Of equal networks, a scenario keeps the first."""
        if network not in self.homes:
            self.homes[network] = home
            outcomes = self._cross.outcomes(network, home)
            score = outcomes.merit - self._tie_break * np.where(outcomes.allowed, outcomes.capital, 0.0)
            better = outcomes.allowed & (score > self._score)
            self.best[better], self.merit[better], self._score[better] = (
                network,
                outcomes.merit[better],
                score[better],
            )

    def offered_to(self, position: int) -> Iterator[Network]:
        return (network for network, home in self.homes.items() if self._cross.may_share(position, home))


def _best_confirmed(confirm: Confirm, *candidates: Iterable[Network]) -> Assessment | None:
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


def _as_error(job: JobResult, baseline: Baseline, message: str) -> Pooled:
    result = render(baseline, Solution("error", message=message))
    return Pooled(job, result, result)


def _reoptimise(jobs: Sequence[JobResult], found: _StudyPool, improve: Improve) -> None:
    for position, (job, networks) in enumerate(
        zip(jobs, networks_to_try(jobs, list(found.best)), strict=True)
    ):
        if (
            networks
            and not job.failed
            and (better := improve(job.case, networks, float(found.merit[position])))
        ):
            found.add(better, position)


def pool(jobs: Sequence[JobResult], cross: CrossRating, improve: Improve | None) -> Iterator[Pooled]:
    """One scenario at a time, so that only one's files are in memory. A failed job stays failed."""
    found = _StudyPool(cross)
    for position, job in enumerate(jobs):
        for network in job.networks:
            found.add(network, position)
    from_jobs = set(found.homes)
    if improve is not None:
        _reoptimise(jobs, found, improve)
    for position, (job, best) in enumerate(zip(jobs, found.best, strict=True)):
        baseline = cross.baseline(position)
        if job.unreadable:
            yield _as_error(job, baseline, job.unreadable)
            continue
        own = read_result(job.folder)
        # At the very edge of a limit the arrays may round otherwise than `assess`, which has the last word.
        candidates = ([best], found.offered_to(position)) if best else (job.networks,)
        confirm = partial(cross.confirm, position, baseline)
        chosen = None if job.failed else _best_confirmed(confirm, *candidates)
        if chosen is not None:
            finder = job if chosen.network in job.networks else jobs[found.homes[chosen.network]]
            source = finder.scenario.id
            taken = own if chosen.network == own.network else _with_network(own, baseline, chosen, source)
            yield Pooled(job, own, taken, chosen, source, chosen.network not in from_jobs)
        elif job.networks:
            yield _as_error(job, baseline, f"{job.folder}: its network breaks the scenario's limits")
        else:
            yield Pooled(job, own, own)
