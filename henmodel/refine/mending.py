"""Brings an edit back within the counted limits, by undoing at random one of the acts that they count."""

import math

from henmodel.case.settings import Match
from henmodel.network.acts import Act
from henmodel.network.limits import CountLimit
from henmodel.refine.catalogue import Place
from henmodel.refine.edit import Edit

MOST_STEPS = 5
PATIENT_TRIES = 12


def _one_of(edit: Edit, units: list[int]) -> int:
    return edit.rng.choice([unit for unit in units if unit not in edit.fresh] or units)


def _insert_on(edit: Edit, match: Match, hardware: str | None) -> bool:
    spans, numbers = edit.structure.baseline.zones.spans, edit.catalogue.numbers
    zones = [z for z, sides in enumerate(zip(spans[match[0]], spans[match[1]], strict=True)) if all(sides)]
    return bool(zones) and edit.insert(
        Place(numbers[match[0]], numbers[match[1]], edit.rng.choice(zones)), hardware, PATIENT_TRIES
    )


def _find_work_for(edit: Edit, hardware: str) -> bool:
    """Put an existing exchanger back in service: in a new unit's stead, or on its own match."""
    home = edit.structure.baseline.home[hardware]
    new = [unit for unit in edit.states if edit.units[unit].hardware is None]
    vacancies = [unit for unit in new if edit.units[unit].match == home]
    if not vacancies and edit.rng.random() < 0.6:
        vacancies = [unit for unit in new if edit.may_serve(hardware, edit.units[unit].place)]
    if not vacancies:
        return _insert_on(edit, home, hardware)
    edit.refit({edit.rng.choice(vacancies): hardware})
    return True


def _one_removal_less(edit: Edit, limit: CountLimit) -> bool:
    removed = [name for name in edit.spare() if limit.counts(Act("remove", name))]
    return _find_work_for(edit, edit.rng.choice(removed))


def _one_unit_less(edit: Edit, limit: CountLimit) -> bool:
    edit.delete(_one_of(edit, edit.ledger.units_counted_by(limit)))
    return True


def _one_new_less(edit: Edit, limit: CountLimit) -> bool:
    unit = edit.rng.choice(edit.ledger.units_counted_by(limit))
    fitting = [name for name in edit.spare() if edit.may_serve(name, edit.units[unit].place)]
    if not fitting or edit.rng.random() < 0.5:
        return _one_unit_less(edit, limit)
    edit.refit({unit: edit.rng.choice(fitting)})
    return True


def _one_relocation_less(edit: Edit, limit: CountLimit) -> bool:
    unit = _one_of(edit, edit.ledger.units_counted_by(limit))
    hardware = edit.units[unit].hardware
    if edit.rng.random() < 0.4:
        edit.refit({unit: None})
    else:
        edit.delete(unit)
    if hardware is None or edit.rng.random() < 0.6:
        return True
    return _insert_on(edit, edit.structure.baseline.home[hardware], hardware)


def _fewer_inserts(edit: Edit, limit: CountLimit) -> bool:
    edit.switch_inserts(_one_of(edit, edit.ledger.units_counted_by(limit)))
    return True


def _one_branch_less(edit: Edit, limit: CountLimit) -> bool:
    stream = edit.rng.choice(edit.ledger.streams_counted_by(limit))
    edges = edit.pipings[stream].edges
    alone_on_branch = [
        unit
        for _, source, sink, unit in edges
        if unit in edit.states
        and sum(e[1] == source for e in edges) > 1
        and sum(e[2] == sink for e in edges) > 1
    ]
    if alone_on_branch:
        edit.shift(_one_of(edit, alone_on_branch), stream, parallel_chance=0.0)
    return bool(alone_on_branch)


_UNDOINGS = {
    "serve": _one_unit_less,
    "new": _one_new_less,
    "relocate": _one_relocation_less,
    "inserts": _fewer_inserts,
    "remove": _one_removal_less,
    "branch": _one_branch_less,
    "move_branch": _one_branch_less,
}


def mend(edit: Edit, patient: bool) -> float:
    """The capital of the edit's acts once it keeps every limit; infinite if a few steps don't get there."""
    ledger = edit.ledger
    for _ in range(MOST_STEPS + patient * len(edit.states) + 1):
        ledger.note(edit.pipings, edit.states)
        if (broken := ledger.broken_limit()) is None:
            return ledger.capital
        limit, count = broken
        ledger.mending_steps += 1
        if count < limit.least:
            mended = limit.match is not None and _insert_on(edit, limit.match, None)
        else:
            mended = limit.kind in _UNDOINGS and _UNDOINGS[limit.kind](edit, limit)
        if not mended:
            break
    return math.inf
