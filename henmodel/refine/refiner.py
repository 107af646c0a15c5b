"""Turns a structure, from the MILP or from a move, into a design with exact areas and the best duties."""

import math
from collections.abc import Container, Iterable
from random import Random

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.refine.assignment import Assigner
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.design import Design, from_network, to_network
from henmodel.refine.draft import Draft
from henmodel.refine.kernel.arrays import DUTY
from henmodel.refine.mending import mend
from henmodel.refine.optimiser import Goal, Optimiser
from henmodel.refine.structure import Structure

MOST_OPEN_STREAMS = 16
MOST_REMEMBERED = 500_000
# A structure's optimum is local, so one that was too dear gets another start now and then.
SECOND_CHANCE = 0.05


class Refiner:
    def __init__(
        self, baseline: Baseline, goal: Goal, rng: Random, window: Container[str] | None = None
    ) -> None:
        """With a `window`, the duties on other streams are left as they are."""
        self.catalogue = Catalogue(baseline)
        self.structure = Structure(self.catalogue)
        self.optimiser = Optimiser(self.catalogue, goal)
        self._assigner = Assigner(self.structure)
        self._rng = rng
        self._window = (
            None if window is None else [k for k, s in enumerate(baseline.case.streams) if s in window]
        )
        self._costs: dict[int, float] = {}

    def _open_streams(self, before: Design, draft: Draft) -> list[int] | None:
        """On a large plant, the streams that changed and those nearest to them."""
        if self._window is None and (len(draft.pipings) <= MOST_OPEN_STREAMS or before.cost == math.inf):
            return None
        streams = [k for k, piping in enumerate(draft.pipings) if piping is not before.pipings[k]]
        streams += [stream for stream in self._window or draft.resized if stream not in streams]
        for stream in streams:
            for unit in draft.pipings[stream].units:
                near = draft.units[unit].streams
                streams += [
                    other for other in near if other not in streams and len(streams) < MOST_OPEN_STREAMS
                ]
        return streams or None

    def _optimise(self, before: Design, draft: Draft, cutoff: float) -> Design | None:
        if (census := mend(draft, patient=before.cost == math.inf)) is None:
            return None
        key = hash(tuple([piping.edges for piping in draft.pipings]))
        if (
            cutoff < math.inf
            and self._costs.get(key, -math.inf) >= cutoff
            and self._rng.random() > SECOND_CHANCE
        ):
            return None
        if (capital := self.structure.capital(draft.pipings, census)) == math.inf:
            return None
        design = Design(tuple(draft.pipings), draft.states, shadows=before.shadows)
        result = self.optimiser.optimise(design, capital, self._open_streams(before, draft), cutoff)
        if len(self._costs) > MOST_REMEMBERED:
            self._costs.clear()
        self._costs[key] = cutoff if result is None else result.cost
        return result

    def reassign(self, before: Design, draft: Draft) -> bool:
        """Give a draft the hardware that suits it. False if it won't work with any."""
        if (census := mend(draft, patient=False)) is None:
            return False
        structure, units = self.structure, self.catalogue.units
        loose = {u for u in draft.states if units[u].hardware in structure.movable}
        if len(census.relocated) + 1 >= structure.most_relocated:
            loose &= {*census.relocated, *draft.fresh}
        design = Design(tuple(draft.pipings), draft.states, shadows=before.shadows)
        streams = self._open_streams(before, draft)
        sized = self.optimiser.optimise(design, 0.0, streams, as_new=loose)
        if sized is not None:
            draft.states, draft.resized = sized.states, streams or list(range(len(draft.pipings)))
            self._assigner.assign(draft)
        return sized is not None

    def settle(self, before: Design, draft: Draft, cutoff: float) -> Design | None:
        """The edited design, less any unit that it leaves idle. None if it won't get below `cutoff`."""
        if (design := self._optimise(before, draft, cutoff)) is None:
            return None
        units = self.catalogue.units
        idle = [unit for unit, state in design.states.items() if state[DUTY] < 1.01 * units[unit].min_duty_kw]
        if not idle:
            return design
        draft = Draft(design, self.structure, self._rng)
        for unit in idle:
            draft.delete(unit)
        leaner = self._optimise(design, draft, min(cutoff, design.cost))
        return leaner if leaner is not None and leaner.cost < design.cost else design

    def _again(self, design: Design, final: bool) -> Design | None:
        capital = self.structure.capital(design.pipings, self.structure.census(design.pipings, design.states))
        return self.optimiser.optimise(design, capital, self._window, final=final)

    def adopt(self, network: Network) -> Design | None:
        """A network as a design, at infinite cost if its structure can't be made to work."""
        if (design := from_network(self.catalogue, network)) is None:
            return None
        best = latest = self.settle(design, Draft(design, self.structure, self._rng), math.inf)
        # Each pass learns more about what the limits on money and load cost at the margin.
        for _ in range(4 if latest is not None and any(latest.shadows) else 0):
            if best is None or latest is None or (latest := self._again(latest, final=False)) is None:
                break
            best = min(best, latest, key=lambda d: d.cost)
        return best or design

    def polish(self, design: Design) -> Design:
        """Converge far enough that no limit is passed even by a cent."""
        return self._again(design, final=True) or design


def refine(
    baseline: Baseline, goal: Goal, networks: Iterable[Network], window: Container[str] | None = None
) -> list[Network]:
    """Each network with its best duties and branch flows, leaving out those that can't be made to work."""
    refiner = Refiner(baseline, goal, Random(0), window)
    designs = (refiner.adopt(network) for network in networks)
    return [
        to_network(refiner.catalogue, refiner.polish(d)) for d in designs if d is not None and d.within_limits
    ]
