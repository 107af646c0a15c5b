"""Turns a structure, from the MILP or from a move, into a candidate with exact areas and the best duties."""

import math
from collections.abc import Container, Iterable
from random import Random

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.refine.assignment import Assigner
from henmodel.refine.candidate import Candidate, from_network, to_network
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.edit import Edit
from henmodel.refine.kernel.arrays import DUTY
from henmodel.refine.ledger import Ledger
from henmodel.refine.levels import Levels
from henmodel.refine.mending import mend
from henmodel.refine.optimiser import Goal, Optimiser
from henmodel.refine.structure import Structure

MOST_OPEN_STREAMS = 14
# With so few units, most streams have no heater or cooler, and a change of duty runs through the whole plant.
MOST_UNITS_WITHOUT_WINDOW = 36
MOST_REMEMBERED = 500_000
# A structure's optimum is local, so one that was too dear gets another start now and then.
SECOND_CHANCE = 0.05
# A change that failed may work once the streams around it have changed.
RETRY_CHANCE = 0.25
# Of trying every option of a structure with other units, although it looks too dear under a binding limit.
FULL_TRIAL_CHANCE = 0.25
# Costs that differ by less than this share of the optimiser's scale are the same.
SAME_COST = 1e-5


def _cheaper(one: Candidate | None, other: Candidate | None) -> Candidate | None:
    return other if one is None or (other is not None and other.cost < one.cost) else one


class Refiner:
    def __init__(
        self, baseline: Baseline, goal: Goal, rng: Random, window: Container[str] | None = None
    ) -> None:
        self.catalogue = Catalogue(baseline)
        self.structure = Structure(self.catalogue)
        self.optimiser = Optimiser(self.catalogue, goal)
        self.same_cost = SAME_COST * self.optimiser.scale
        self._ledger = Ledger(self.structure)
        self._assigner = Assigner(self.structure)
        self._rng = rng
        self.focus(window)
        self._levels: Levels | None = None
        self._costs: dict[int, float] = {}
        self._least_losses: dict[int, float] = {}

    @property
    def work(self) -> float:
        """So far, in units of the time that it takes to draw a move."""
        return self.optimiser.work + 0.6 * self._ledger.mending_steps

    def focus(self, window: Container[str] | None) -> None:
        """With a `window`, the duties on other streams are left as they are."""
        streams = self.catalogue.baseline.case.streams
        self._window = None if window is None else [k for k, name in enumerate(streams) if name in window]

    def edit(self, candidate: Candidate) -> Edit:
        if self._levels is None or self._levels.candidate is not candidate:
            self._levels = Levels(self.catalogue, candidate)
        return Edit(self._levels, self._ledger, self._rng)

    def capital_of_acts(self, candidate: Candidate) -> float:
        self._ledger.note(candidate.pipings, candidate.states)
        return self._ledger.capital

    def _open_streams(self, before: Candidate, edit: Edit) -> list[int] | None:
        """The streams that changed, and the nearest of those that exchange heat with them."""
        small = len(edit.pipings) <= MOST_OPEN_STREAMS or len(edit.states) <= MOST_UNITS_WITHOUT_WINDOW
        if self._window is None and (before.cost == math.inf or (small and any(before.shadows))):
            return None
        most = len(edit.pipings) if small and self._window is None else MOST_OPEN_STREAMS
        streams = list(dict.fromkeys(edit.touched_streams() + (self._window or edit.resized)))
        for stream in streams:
            if len(streams) >= most:
                break
            for unit in edit.pipings[stream].units:
                for other in edit.units[unit].streams:
                    if other not in streams and len(streams) < most:
                        streams.append(other)
        return streams if 0 < len(streams) < len(edit.pipings) else None

    def _optimise(self, before: Candidate, edit: Edit, cutoff: float) -> Candidate | None:
        if (capital := mend(edit, patient=before.cost == math.inf)) == math.inf:
            return None
        changed, pipings = edit.changed_streams(), edit.pipings
        candidate = Candidate(tuple(pipings), edit.states, shadows=before.shadows)
        if cutoff == math.inf:
            return self.optimiser.optimise(candidate, capital, self._open_streams(before, edit))
        change = hash(tuple([(before.pipings[k].edges, pipings[k].edges) for k in changed]))
        luck = self._rng.random()
        if not changed or (
            self._least_losses.get(change, -1) >= cutoff - before.cost and luck > RETRY_CHANCE
        ):
            return None
        whole = hash(tuple([piping.edges for piping in pipings]))
        if self._costs.get(whole, -math.inf) >= cutoff and luck > SECOND_CHANCE:
            return None
        streams = self._open_streams(before, edit)
        result = self.optimiser.optimise(candidate, capital, streams, cutoff)
        same_units = edit.states.keys() == before.states.keys()
        # The relaxation ignores fixed costs, so it may lose the few options that a budget can pay for.
        if self.optimiser.capital_is_limited and same_units and result is not None and result.cost > cutoff:
            held = self.optimiser.optimise(candidate, capital, streams, cutoff, same_options=True)
            result = _cheaper(result, held)
        # Where a budget binds, sparing a few fixed costs may gain far more than the kernel expects.
        is_dear = result is not None and result.cost > cutoff and any(before.shadows)
        if is_dear and (same_units or luck < FULL_TRIAL_CHANCE):
            result = self.optimiser.optimise(candidate, capital, streams) or result
        if len(self._costs) > MOST_REMEMBERED:
            self._costs.clear()
            self._least_losses.clear()
        if result is None or abs(result.cost - before.cost) < self.same_cost:
            self._costs[whole], self._least_losses[change] = cutoff, math.inf
            return None
        self._costs[whole], self._least_losses[change] = result.cost, result.cost - before.cost
        return result

    def reassign(self, before: Candidate, edit: Edit) -> bool:
        """Give an edit the hardware that suits it. False if it won't work with any."""
        if mend(edit, patient=False) == math.inf:
            return False
        units = self.catalogue.units
        loose = {u for u in edit.states if units[u].hardware in self.structure.movable}
        relocated = [unit for unit in loose if units[unit].relocated]
        if len(relocated) + 1 >= self._assigner.most_relocated:
            loose &= {*relocated, *edit.fresh}
        candidate = Candidate(tuple(edit.pipings), edit.states, shadows=before.shadows)
        streams = self._open_streams(before, edit)
        sized = self.optimiser.optimise(candidate, 0.0, streams, as_new=loose)
        if sized is not None:
            edit.states, edit.resized = sized.states, streams or list(range(len(edit.pipings)))
            self._assigner.assign(edit)
        return sized is not None

    def _idle(self, candidate: Candidate) -> list[int]:
        units = self.catalogue.units
        return [u for u, state in candidate.states.items() if state[DUTY] < 1.01 * units[u].min_duty_kw]

    def settle(self, before: Candidate, edit: Edit, cutoff: float) -> Candidate | None:
        """The edited candidate, less any unit that it leaves idle. None if it won't get below `cutoff`."""
        if (candidate := self._optimise(before, edit, cutoff)) is None:
            return None
        idle = self._idle(candidate)
        if cutoff < math.inf and any(unit in edit.fresh and unit not in before.states for unit in idle):
            return None
        if before.cost < math.inf and idle:
            idle_before = self._idle(before)
            idle = [unit for unit in idle if unit not in idle_before]
        # All at once is quickest; but one of them may be needed, so then one by one.
        for dropped in [idle] * (len(idle) > 1) + [[unit] for unit in idle]:
            if all(unit in candidate.states for unit in dropped):
                leaner = self._without(candidate, dropped, min(cutoff, candidate.cost))
                candidate = leaner if leaner is not None and leaner.cost < candidate.cost else candidate
        return candidate

    def _without(self, candidate: Candidate, units: list[int], cutoff: float) -> Candidate | None:
        edit = self.edit(candidate)
        for unit in units:
            edit.delete(unit)
        return self._optimise(candidate, edit, cutoff)

    def again(self, candidate: Candidate, final: bool = False) -> Candidate | None:
        """With every stream open."""
        return self.optimiser.optimise(candidate, self.capital_of_acts(candidate), self._window, final=final)

    def adopt(self, network: Network) -> Candidate | None:
        """A network as a candidate, at infinite cost if its structure can't be made to work."""
        if (candidate := from_network(self.catalogue, network)) is None:
            return None
        best = latest = self.settle(candidate, self.edit(candidate), math.inf)
        # Each pass learns more about what the limits on money and load cost at the margin.
        for _ in range(4 if latest is not None and any(latest.shadows) else 0):
            if best is None or latest is None or (latest := self.again(latest)) is None:
                break
            best = min(best, latest, key=lambda each: each.cost)
        # The relaxation forgets which options the network had, and may not find its way back to them.
        if best is None or [p.edges for p in best.pipings] == [p.edges for p in candidate.pipings]:
            best = _cheaper(best, self.again(candidate, final=True))
        return best or candidate

    def polish(self, candidate: Candidate) -> Candidate:
        """Converge far enough that no limit is passed even by a cent."""
        return self.again(candidate, final=True) or candidate


def refine(
    baseline: Baseline, goal: Goal, networks: Iterable[Network], window: Container[str] | None = None
) -> list[Network]:
    """Each network with its best duties and branch flows, leaving out those that can't be made to work."""
    refiner = Refiner(baseline, goal, Random(0), window)
    candidates = (refiner.adopt(network) for network in networks)
    return [
        to_network(refiner.catalogue, refiner.polish(c))
        for c in candidates
        if c is not None and c.within_limits
    ]
