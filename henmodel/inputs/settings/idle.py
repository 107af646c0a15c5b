"""Settings that can have no effect on a case."""

from collections.abc import Collection, Iterator

from pydantic import BaseModel

from henmodel.case.case import Case
from henmodel.inputs.settings.shapes import KeyPath

NO_EFFECT = "it has no effect"
# Keys, and why they do nothing. A * stands for any name.
Reasons = Iterator[tuple[Collection[KeyPath], str]]


def _keys(text: str) -> list[KeyPath]:
    return [tuple(key.split(".")) for key in text.split()]


def _anywhere(section: str, leaves: str) -> list[KeyPath]:
    """In general, and for one match, exchanger or stream."""
    scopes = ((), ("per_match", "*", "*"), ("per_exchanger", "*"), ("per_stream", "*"))
    return [(section, *scope, leaf) for leaf in leaves.split() for scope in scopes]


_INSERT_TERMS = [*_anywhere("costs", "inserts inserts_per_m2"), ("limits", "inserts")]
_INSERT_FACTORS = _keys("inserts.h_factor inserts.dp_factor")
_ADDITION_COSTS = _anywhere("costs", "area_addition added_area_per_m2")
_REDUCTION_COSTS = _anywhere("costs", "area_reduction reduced_area_per_m2")
_RELOCATION_COSTS = [*_anywhere("costs", "relocation"), *_keys("costs.per_exchanger.*.relocation_to.*.*")]


def _given(value: object, path: KeyPath = ()) -> Iterator[KeyPath]:
    """The keys whose values are not the defaults."""
    if isinstance(value, BaseModel):
        for key, field in type(value).model_fields.items():
            if getattr(value, key) != field.default:
                yield from _given(getattr(value, key), (*path, key))
    elif hasattr(value, "items"):
        for name, item in value.items():
            yield from _given(item, (*path, name))
    elif value is not None:
        yield path


def _loses_pressure(case: Case, stream: str) -> bool:
    key = f"{case.streams[stream].kind}_dp_kpa"
    on_stream = (case.hardware[e.name] for e in case.today.exchangers if stream in e.match)
    return bool(case.settings.shell_dp_kpa.get(stream)) or any(getattr(own, key) for own in on_stream)


def _of_streams(case: Case) -> Reasons:
    settings, branches = case.settings, case.today.branches()
    for name in case.streams:
        pump = [("costs", "per_stream", name, key) for key in ("pump", "pump_per_kpa")]
        if not _loses_pressure(case, name):
            keys = [
                ("limits", "pressure_drop_kpa", name),
                ("costs", "per_stream", name, "pumping_per_kpa_yr"),
            ]
            remedy = f"set shell_dp_kpa.{name}, or give its exchangers' pressure drops"
            yield keys + pump, f", as {name} has no pressure drop; {remedy}"
        if settings.limits.pressure_drop_kpa.get(name) is None:
            yield pump, f" without limits.pressure_drop_kpa.{name}"
        if name in settings.costs.per_stream and settings.costs.per_stream[name].pump is None:
            yield pump, f" without costs.per_stream.{name}.pump, which may be 0; until then the limit is hard"
        if settings.splittable is not None and name not in settings.splittable:
            yield [("costs", "per_stream", name, "split")], f", as {name} is not splittable"
            if not branches[name]:
                yield [("film_exponent", name)], f", as {name} has no branches and is not splittable"
        if len(settings.keep_order.get(name, ())) == 1:
            yield [("keep_order", name)], " on one exchanger alone"


def _of_the_plant(case: Case) -> Reasons:
    settings = case.settings
    if not case.is_retrofit:
        keys = _keys("existing_area balance_tolerance yearly_prices.* limits.relocations limits.removals")
        keys += _anywhere("limits", "repiped add_fraction reduce_fraction new_shells")
        keys += _anywhere("costs", "removal repiping")
        keys += [*_ADDITION_COSTS, *_REDUCTION_COSTS, *_RELOCATION_COSTS, *_INSERT_TERMS, *_INSERT_FACTORS]
        yield keys, " on a new design, which has no existing exchangers"
    if len(case.periods) < 2:
        yield _anywhere("costs", "bypass"), " without two or more periods"
    if not any(map(case.is_multipass, (None, *case.hardware))):
        yield _keys("limits.min_ft"), ", as no exchanger is shell_and_tube; see exchanger_type"
    if settings.inserts.h_factor is None:
        yield _INSERT_TERMS, " without inserts.h_factor and inserts.dp_factor, so no inserts are fitted"
    elif not any(own.tube_side for own in case.hardware.values()):
        yield _INSERT_TERMS + _INSERT_FACTORS, ", as no exchanger has a tube_side; add that column"
    if not any(utility.co2_t_per_kw_yr for utility in case.utilities.values()):
        yield _keys("economics.carbon_price"), ", as no utility has a CO2 factor"
    if not settings.economics.interest:
        yield _keys("economics.annualise"), " without economics.interest"
    if not settings.keep_order:
        yield _keys("strict_order"), " without keep_order"
    for period in case.periods:
        if period.weight == 0:
            yield [("periods", period.name, "prices", "*")], f", as {period.name} has a weight of 0"
    yield from _of_streams(case)


def _of_the_lists(case: Case) -> Reasons:
    settings = case.settings
    for hot, cold in settings.forbidden:
        keys: list[KeyPath] = [(section, "per_match", hot, cold, "*") for section in ("costs", "limits")]
        keys.append(("costs", "per_exchanger", "*", "relocation_to", hot, cold))
        yield keys, f", as {hot} to {cold} is forbidden"
    for name in case.hardware:
        own = ("costs", "per_exchanger", name)
        if not case.may_relocate(name):
            yield [(*own, "relocation"), (*own, "relocation_to", "*", "*")], f", as {name} may not be moved"
        if not case.may_remove(name):
            yield [(*own, "removal")], f", as {name} may not be removed"
        if not case.may_take_inserts(name):
            yield [(*own, "inserts"), (*own, "inserts_per_m2")], f", as {name} can take no inserts"
    if not any(map(case.may_split, case.streams)):
        keys = _keys("costs.split")
        if not any(case.today.branches().values()):
            keys += _keys("isothermal_mixing limits.overshoot_k")
        yield keys + _keys("splittable") * bool(settings.splittable), ", as no stream may be split"


def _of_the_limits(case: Case) -> Reasons:
    settings, limits = case.settings, case.settings.limits
    for keys, limit in (
        (_RELOCATION_COSTS, "relocations"),
        (_anywhere("costs", "removal"), "removals"),
        (_anywhere("costs", "split"), "new_splits"),
        ([*_anywhere("costs", "inserts inserts_per_m2"), *_INSERT_FACTORS], "inserts"),
    ):
        if getattr(limits, limit) == 0:
            yield keys, f" while limits.{limit} is 0"
    owns = (*case.hardware.values(), *limits.per_exchanger.values())
    for keys, limit in ((_ADDITION_COSTS, "add_fraction"), (_REDUCTION_COSTS, "reduce_fraction")):
        if getattr(limits, limit) == 0 and not any(getattr(own, limit) for own in owns):
            yield keys, f" while limits.{limit} is 0"
    if limits.new_exchangers == 0 and settings.costs.new_shell is not None:
        yield _anywhere("costs", "new_unit"), " while limits.new_exchangers is 0"
    if not (case.is_retrofit or settings.economics.annualise == "annuity"):
        yield _keys("economics.interest"), " on a new design, unless economics.annualise is annuity"
    yield from _of_the_lists(case)


def _first_reason(path: KeyPath, reasons: list[tuple[Collection[KeyPath], str]]) -> str | None:
    def fits(key: KeyPath) -> bool:
        return len(key) == len(path) and all(a in ("*", b) for a, b in zip(key, path, strict=True))

    return next((why for keys, why in reasons if any(map(fits, keys))), None)


def idle_settings(case: Case, overridden: Collection[KeyPath]) -> Iterator[str]:
    """A case may well price what its limits rule out, for a study to allow; an override hardly does."""
    always = list(_of_the_plant(case))
    for_overrides = always + ([] if case.settings.turnarounds else list(_of_the_limits(case)))
    for path in _given(case.settings):
        if why := _first_reason(path, for_overrides if path in overridden else always):
            yield f"{'.'.join(path)}: {NO_EFFECT}{why}"
