"""The MILP as the paper ran it, for comparison: an even grid, every match, no start and no search."""

import argparse
import time
from pathlib import Path
from random import Random

from henmodel.case.network import Network
from henmodel.engine.pool import Pool
from henmodel.inputs.load import load_case
from henmodel.inputs.yaml_text import parse_assignment
from henmodel.milp.propose import Request, propose
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.network.solution import Solution
from henmodel.refine.candidate import Candidate, fresh_state, from_network, to_network
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import Refiner
from henmodel.results.store import write_result

REPAIR_STEPS = 100


def _between(raw: Candidate, refined: Candidate, share: float) -> Candidate:
    def mix(a: float, b: float) -> float:
        return a + share * (b - a)

    pipings = zip(raw.pipings, refined.pipings, strict=True)
    return Candidate(
        tuple(a._replace(flows=tuple(map(mix, a.flows, b.flows))) for a, b in pipings),
        {unit: fresh_state(mix(state[0], refined.states[unit][0])) for unit, state in raw.states.items()},
    )


def repair(refiner: Refiner, network: Network) -> Network:
    """The first network to pass the exact rating on the straight way from this one to its refined form."""
    catalogue = refiner.catalogue
    if (raw := from_network(catalogue, network)) is None:
        return network
    if (refined := refiner.optimiser.optimise(raw, refiner.capital_of_acts(raw))) is None:
        return network
    refined = refiner.polish(refined)
    for step in range(REPAIR_STEPS + 1):
        network = to_network(catalogue, _between(raw, refined, step / REPAIR_STEPS))
        if (assessment := assess(catalogue.baseline, network)) is not None and not assessment.faults:
            break
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--set", action="append", default=[])
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    started = time.monotonic()
    case = load_case(arguments.case, dict(map(parse_assignment, arguments.set)))
    baseline, weights, settings = Baseline(case), objective_weights(case), case.settings
    proposal = propose(
        baseline, Request(weights, settings.intervals, time_limit_s=settings.solver.time_limit)
    )
    refiner, pool = Refiner(baseline, Goal(weights), Random(0)), Pool(baseline)
    pool.add([*proposal.networks, *(repair(refiner, network) for network in proposal.networks)])
    [best] = pool.best(1)
    seconds = time.monotonic() - started
    solution = Solution("unchanged" if pool.is_today(best) else "solved", (best,), proposal.figures, seconds)
    write_result(arguments.out, case, solution)


if __name__ == "__main__":
    main()
