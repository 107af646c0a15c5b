"""Periods as the search sees them: one state and one set of flows that stand for all.

A unit's state is that of its busiest period, followed by that of each period. A move may cut those off, or
drop a piping's flows by period, and every period then starts from what is left.
"""

from collections.abc import Sequence
from operator import itemgetter

from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel.arrays import AREA, AVOIDABLE, CAPITAL, CHOICE, DUTY, STATE_COLUMNS
from henmodel.refine.piping import Piping

# The kernel keeps these in a unit's first job.
_OF_HARDWARE = [CAPITAL, AVOIDABLE, CHOICE]
# A branch with less of the flow is closed; the moves see it with the second share.
CLOSED_BELOW, LEAST_MEAN_FLOW = 1e-6, 0.01


def duties_kw(state: Sequence[float], periods: int) -> Sequence[float]:
    return state[STATE_COLUMNS + DUTY :: STATE_COLUMNS] or [state[DUTY]] * periods


def flows_in(piping: Piping, period: int) -> Sequence[float]:
    count = len(piping.edges)
    return piping.period_flows[period * count : (period + 1) * count] or piping.flows


def spread_states(states: Sequence[Sequence[float]], periods: int) -> list[Sequence[float]]:
    """One for each job."""
    firsts = range(STATE_COLUMNS, STATE_COLUMNS * (periods + 1), STATE_COLUMNS)
    return [state[first : first + STATE_COLUMNS] or state for first in firsts for state in states]


def gather_states(jobs: Sequence[list[float]], periods: int) -> list[list[float]]:
    count, states = len(jobs) // periods, []
    for unit in range(count):
        own = jobs[unit::count]
        state = [*max(own, key=itemgetter(DUTY))]
        state[AREA] = max(job[AREA] for job in own)
        for column in _OF_HARDWARE:
            state[column] = own[0][column]
        for job in own:
            state += job
        states.append(state)
    return states


def _running(catalogue: Catalogue, pipings: Sequence[Piping]) -> list[tuple[int, Piping]]:
    return [
        (number, piping)
        for number, period in enumerate(catalogue.periods)
        for piping in pipings
        if catalogue.names[piping.stream] in period.streams
    ]


def spread_pipework(catalogue: Catalogue, pipings: Sequence[Piping]) -> tuple[list[int], list[float]]:
    """The edges and flows of each stream in each period in which it runs."""
    edges: list[int] = []
    flows: list[float] = []
    for period, piping in _running(catalogue, pipings):
        flows += flows_in(piping, period)
        first_profile = period * len(catalogue.names)
        for stream, source, sink, unit in piping.edges:
            edges += first_profile + stream, source, sink, unit
    return edges, flows


def with_period_flows(piping: Piping, flows: dict[int, Sequence[float]], periods: int) -> Piping:
    """`flows` has those of the periods in which the stream runs."""
    mean = tuple(max(sum(each) / len(each), LEAST_MEAN_FLOW) for each in zip(*flows.values(), strict=True))
    every = (flow for period in range(periods) for flow in flows.get(period, mean))
    return Piping(piping.edges, mean, tuple(flow if flow > CLOSED_BELOW else 0.0 for flow in every))


def gather_flows(catalogue: Catalogue, pipings: Sequence[Piping], flows: list[float]) -> list[Piping]:
    """The pipings that have branches, with the flows that the kernel found."""
    found: dict[int, dict[int, Sequence[float]]] = {piping.stream: {} for piping in pipings}
    first = 0
    for period, piping in _running(catalogue, pipings):
        found[piping.stream][period] = flows[first : first + len(piping.edges)]
        first += len(piping.edges)
    periods = len(catalogue.periods)
    return [with_period_flows(p, found[p.stream], periods) for p in pipings if p.branches and found[p.stream]]
