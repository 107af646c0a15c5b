"""Brings a draft back within the limits on what may be built, at random."""

from henmodel.case.settings import Match
from henmodel.refine.catalogue import Place
from henmodel.refine.draft import Draft
from henmodel.refine.structure import Census

MOST_STEPS = 5


def _one_of(draft: Draft, units: list[int]) -> int:
    return draft.rng.choice([unit for unit in units if unit not in draft.fresh] or units)


def _insert_on(draft: Draft, match: Match, hardware: str | None) -> bool:
    spans, numbers = draft.structure.baseline.zones.spans, draft.catalogue.numbers
    zones = [z for z, sides in enumerate(zip(spans[match[0]], spans[match[1]], strict=True)) if all(sides)]
    return bool(zones) and draft.insert(
        Place(numbers[match[0]], numbers[match[1]], draft.rng.choice(zones)), hardware
    )


def _find_work_for(draft: Draft, census: Census, hardware: str) -> bool:
    """Put an existing exchanger back in service: in a new unit's stead, or on its own match."""
    home = draft.structure.baseline.home[hardware]
    vacancies = [unit for unit in census.new if draft.units[unit].match == home]
    if not vacancies and draft.rng.random() < 0.6:
        vacancies = [unit for unit in census.new if draft.may_serve(hardware, draft.units[unit].place)]
    if not vacancies:
        return _insert_on(draft, home, hardware)
    draft.refit({draft.rng.choice(vacancies): hardware})
    return True


def _one_new_less(draft: Draft, census: Census) -> bool:
    unit = draft.rng.choice(census.new)
    fitting = [name for name in census.spare if draft.may_serve(name, draft.units[unit].place)]
    if fitting and draft.rng.random() < 0.5:
        draft.refit({unit: draft.rng.choice(fitting)})
    else:
        draft.delete(_one_of(draft, census.new))
    return True


def _one_relocation_less(draft: Draft, census: Census) -> bool:
    unit, chance = _one_of(draft, census.relocated), draft.rng.random()
    hardware = draft.units[unit].hardware
    if chance < 0.4:
        draft.refit({unit: None})
    else:
        draft.delete(unit)
    return (
        draft.rng.random() < 0.6
        or hardware is None
        or _find_work_for(draft, census._replace(new=[]), hardware)
    )


def _one_branch_less(draft: Draft, census: Census) -> bool:
    stream = draft.rng.choice(census.split)
    edges = draft.pipings[stream].edges
    alone_on_branch = [
        unit
        for _, source, sink, unit in edges
        if unit in draft.states
        and sum(e[1] == source for e in edges) > 1
        and sum(e[2] == sink for e in edges) > 1
    ]
    if alone_on_branch:
        draft.shift(_one_of(draft, alone_on_branch), stream, parallel_chance=0.0)
    return bool(alone_on_branch)


def _mend_one(draft: Draft, census: Census) -> bool | None:
    """Whether one broken limit could be worked on; None if none is broken."""
    structure, units = draft.structure, draft.units
    settings = structure.baseline.case.settings
    if (match := structure.crowded(draft.states, census.new)) is not None:
        draft.delete(_one_of(draft, [unit for unit in draft.states if units[unit].match == match]))
        return True
    needed = [name for name in census.spare if name not in structure.removable]
    if needed or len(census.spare) > structure.most_spare:
        return _find_work_for(draft, census, draft.rng.choice(needed or census.spare))
    if len(census.new) > structure.most_new:
        return _one_new_less(draft, census)
    if len(census.relocated) > structure.most_relocated:
        return _one_relocation_less(draft, census)
    if len(census.split) > structure.most_split or not all(structure.splittable[s] for s in census.split):
        return _one_branch_less(draft, census)
    for match in settings.required:
        if all(units[unit].match != match for unit in draft.states):
            return _insert_on(draft, match, None)
    return None


def mend(draft: Draft, patient: bool) -> Census | None:
    """The census of the draft once it keeps every limit, or None if a few steps don't get it there."""
    for _ in range(MOST_STEPS + patient * len(draft.states) + 1):
        census = draft.structure.census(draft.pipings, draft.states)
        mended = _mend_one(draft, census)
        if mended is None:
            return census if all(piping.units for piping in draft.pipings) else None
        if not mended:
            return None
    return None
