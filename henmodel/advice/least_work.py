"""Of networks that are equally good, the one nearest to today's: changes that earn too little are undone."""

from collections.abc import Iterable

from henmodel.advice.items import is_operation
from henmodel.advice.undoing import Edit, list_edits, undone
from henmodel.advice.variants import Variants, best_duties, with_own_limits
from henmodel.case.network import Network
from henmodel.network.assessment import Assessment, assess
from henmodel.network.baseline import Baseline
from henmodel.network.changes import find_changes, list_acts
from henmodel.network.rating import Rating, rate
from henmodel.network.rules import count_faults

# Together, the changes undone may lose this many times what one may.
MOST_THRESHOLDS_LOST = 15
STREAMS_REFINED = 16
# The work allowed: networks that are rated or refined, times their streams.
MOST_STREAMS_RATED = 60_000
MOST_STREAMS_RESIZED = 5000
UNTOUCHED = {"add_fraction": 0.0, "reduce_fraction": 0.0, "new_shells": 0}


def threshold(baseline: Baseline, design: Assessment) -> float:
    """The least that a change must earn, in the objective's units."""
    settings = baseline.case.settings
    gain = design.figures.net_saving if settings.objective == "total_annual_cost" else design.merit
    return settings.economics.least_gain * abs(gain)


def _count_changes(design: Assessment) -> int:
    return sum(count for act, count in design.acts.items() if act.kind != "serve")


def _count_left_alone(design: Assessment) -> int:
    return sum(is_operation(design, name) for name in design.work)


def _resized(baseline: Baseline, design: Assessment) -> list[str]:
    """A heater or cooler that runs at a lower load for nothing has had no work done on it."""
    return [
        e.name
        for e in design.network.exchangers
        if (work := design.work[e.name]).area_action not in ("keep", "new")
        and (work.area_action != "reduce" or work.capital or all(s in baseline.case.streams for s in e.match))
    ]


def _streams_between(before: Network, after: Network) -> set[str]:
    return {pipe.stream for pipe in set(before.pipes) ^ set(after.pipes)} | {
        side for unit in set(before.exchangers) ^ set(after.exchangers) for side in unit.match
    }


class _Undoer:
    def __init__(self, baseline: Baseline, design: Assessment) -> None:
        self.baseline, self.design = baseline, design
        self._threshold = threshold(baseline, design)
        self._least_merit = design.merit - MOST_THRESHOLDS_LOST * self._threshold
        near = 2 * MOST_THRESHOLDS_LOST * baseline.case.settings.economics.least_gain
        self._variants = Variants(baseline, design, near)
        self._streams_rated = 0
        self._tried: set[frozenset[tuple[str, str, str]]] = set()

    def _window(self, streams: Iterable[str], network: Network) -> list[str] | None:
        """On a large plant, some streams and those nearest to them."""
        plant = self.baseline.case.streams
        if len(plant) <= 2 * STREAMS_REFINED:
            return None
        window = [name for name in plant if name in streams]
        for stream in window:
            near = (
                side for e in network.exchangers if stream in e.match for side in e.match if side in plant
            )
            window += [side for side in dict.fromkeys(near) if side not in window][
                : max(STREAMS_REFINED - len(window), 0)
            ]
        return window

    def _take(self, found: Assessment | None, fewer: int) -> bool:
        if found is None or found.faults or fewer <= 0:
            return False
        if found.merit < max(self.design.merit - fewer * self._threshold - 1e-9, self._least_merit - 1e-9):
            return False
        self.design = found
        return True

    def _is_simpler(self, network: Network, rating: Rating) -> bool:
        if len(rating.traces) < len(self.baseline.case.streams):
            return False
        acts = list_acts(self.baseline, network, find_changes(self.baseline, network, rating))
        fewer = acts.total() - len(network.exchangers) < _count_changes(self.design)
        return fewer and not any(count_faults(self.baseline, acts))

    def _undo(self, edit: Edit) -> None:
        design, case = self.design, self.baseline.case
        network = undone(case.today, design.network, edit)
        changed = _streams_between(design.network, network)
        key = frozenset((p.stream, p.source, p.target) for p in network.pipes if p.stream in changed)
        if not changed or key in self._tried:
            return
        self._tried.add(key)
        self._streams_rated += len(case.streams)
        if not self._is_simpler(network, rating := rate(case, network)):
            return
        found = assess(self.baseline, network, rating)
        if found is None or found.faults or found.merit < design.merit - 1e-9:
            self._streams_rated += 2 * len(case.streams)
            refined = self._variants.best_duties(network, self._window(changed, network))
            found = (
                refined if refined and (not found or found.faults or refined.merit > found.merit) else found
            )
        if self._take(found, _count_changes(design) - _count_changes(found or design)):
            self._doubt(changed & case.streams.keys())

    def undo_changes(self) -> None:
        """Until a pass over all of them undoes none, or the work runs out."""
        before = None
        while self.design is not before:
            before = self.design
            for edit in list_edits(self.baseline, before):
                if self._streams_rated < MOST_STREAMS_RATED:
                    self._undo(edit)

    def _doubt(self, streams: set[str]) -> None:
        """What failed on these streams and their partners may work now."""
        near = {
            side for e in self.design.network.exchangers if streams.intersection(e.match) for side in e.match
        }
        self._tried = {key for key in self._tried if not any(stream in near for stream, _, _ in key)}

    def undo_resizing(self) -> None:
        """Each resized exchanger is held to its own area, with those before it; the least resized first."""
        baseline, case, work = self.baseline, self.baseline.case, self.design.work
        names = sorted(
            _resized(baseline, self.design), key=lambda n: abs(work[n].needed_m2 - work[n].usable_before_m2)
        )
        for name in names[: MOST_STREAMS_RESIZED // len(case.streams)]:
            design, holding = self.design, with_own_limits(case, name, UNTOUCHED)
            if name not in (resized := _resized(baseline, design)):
                continue
            window = self._window(
                next(e.match for e in design.network.exchangers if e.name == name), design.network
            )
            held = best_duties(Baseline(holding, baseline.rating), design.network, design.merit, window)
            found = held and assess(baseline, held.network, held.rating)
            if found is None or _count_changes(found) > _count_changes(design):
                continue
            left_alone = _count_left_alone(found) - _count_left_alone(design)
            if self._take(found, max(len(resized) - len(_resized(baseline, found)), left_alone)):
                case = holding


def least_work(baseline: Baseline, design: Assessment) -> Assessment:
    """A valid design without the changes that each earn less than `threshold`."""
    if not baseline.case.is_retrofit or design.network == baseline.case.today:
        return design
    undoer = _Undoer(baseline, design)
    undoer.undo_changes()
    undoer.undo_resizing()
    return undoer.design
