"""The valid networks found so far: the best of each structure, by the exact rating."""

from collections.abc import Iterable

from henmodel.case.network import Network
from henmodel.network.assessment import Assessment, assess, structure
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights

# A gain below this share of today's utility cost is rounding, not a project.
NEGLIGIBLE_GAIN = 2e-5


class Pool:
    def __init__(self, baseline: Baseline) -> None:
        self.baseline = baseline
        self._weights = objective_weights(baseline.case)
        self._best: dict[object, Assessment] = {}
        if baseline.case.is_retrofit:
            self.add([baseline.case.today])

    def __len__(self) -> int:
        return len(self._best)

    def is_today(self, assessment: Assessment) -> bool:
        return assessment.network == self.baseline.case.today

    def _cost(self, assessment: Assessment) -> float:
        if self.baseline.case.settings.objective == "roi":
            gains = assessment.figures.utility_saving > NEGLIGIBLE_GAIN * abs(self.baseline.utility_cost)
            return -assessment.merit if gains or self.is_today(assessment) else 1 + abs(assessment.merit)
        cost = assessment.cost(self._weights)
        return cost - NEGLIGIBLE_GAIN * abs(cost) * self.is_today(assessment)

    def add(self, networks: Iterable[Network]) -> list[Assessment]:
        """Gives those that are valid."""
        valid = []
        for network in networks:
            assessment = assess(self.baseline, network)
            if assessment is not None and not assessment.faults:
                rival = self._best.setdefault(structure(network), assessment)
                self._best[structure(network)] = min(rival, assessment, key=self._cost)
                valid.append(assessment)
        return valid

    def prefer(self, chosen: Assessment) -> None:
        """Make this the best, by dropping those that beat it."""
        cost, own = self._cost(chosen), structure(chosen.network)
        others = {key: each for key, each in self._best.items() if key != own and self._cost(each) >= cost}
        self._best = {own: chosen} | others

    def ranked(self, assessments: Iterable[Assessment]) -> list[Assessment]:
        return sorted(assessments, key=self._cost)

    def best(self, count: int) -> list[Assessment]:
        return self.ranked(self._best.values())[:count]
