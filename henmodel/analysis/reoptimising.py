"""Other scenarios' structures, given the best duties for each scenario's own budget and prices."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from henmodel.analysis.grouping import Floats
from henmodel.analysis.job_results import JobResult
from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.study.axes import canonical

Improve = Callable[[Case, Sequence[Network], float], Network | None]
"""From a case, some networks and a merit, to the best that they become; None unless it beats that merit."""
MOST_TRIED_EACH = 8
MOST_TRIED_IN_ALL = 2000
"""Yet every scenario may try one."""
NEIGHBOURS_PER_TRY = 4


def improve(case: Case, networks: Sequence[Network], merit: float) -> Network | None:
    """Loads the kernel."""
    from henmodel.advice.least_work import least_work
    from henmodel.engine.reoptimise import reoptimise

    worthwhile = merit + case.settings.economics.least_gain * abs(merit) if np.isfinite(merit) else merit
    for found in reoptimise(case, networks)[:1]:
        if found.merit > worthwhile and (plain := least_work(Baseline(case), found)).merit > merit:
            return plain.network
    return None


def _layout(network: Network) -> Hashable:
    units = frozenset((e.name, e.match, e.inserts) for e in network.exchangers)
    return units, frozenset((pipe.stream, pipe.source, pipe.target) for pipe in network.pipes)


def _places(jobs: Sequence[JobResult]) -> Floats:
    """A row for each scenario: how far along each axis it lies, from 0 to 1."""
    columns = [np.zeros(len(jobs))]
    for key in dict.fromkeys(key for job in jobs for key in job.scenario.overrides):
        values = [job.scenario.overrides.get(key) for job in jobs]
        order = [
            (0, value, "") if isinstance(value, int | float) else (1, 0, canonical(value)) for value in values
        ]
        ranks = {value: rank for rank, value in enumerate(sorted(set(order)))}
        columns.append(np.array([ranks[value] for value in order]) / max(len(ranks) - 1, 1))
    return np.column_stack(columns)


def networks_to_try(jobs: Sequence[JobResult], taken: Sequence[Network | None]) -> Iterator[list[Network]]:
    """For each scenario, what it took and then what the nearest others did, less its own job's structures."""
    count = min(max(MOST_TRIED_IN_ALL // len(jobs), 1), MOST_TRIED_EACH)
    places, layouts = _places(jobs), [network and _layout(network) for network in taken]
    for position, job in enumerate(jobs):
        nearest = np.argsort(np.abs(places - places[position]).sum(axis=1), kind="stable")
        seen, fresh = set(map(_layout, job.networks)), []
        for k in islice(chain([position], nearest), 2 + NEIGHBOURS_PER_TRY * (count - 1)):
            network = taken[k]
            if (
                network
                and layouts[k] not in seen
                and network.by_period.keys() == {p.name for p in job.case.operating}
            ):
                seen.add(layouts[k])
                fresh.append(network)
        yield fresh[:count]
