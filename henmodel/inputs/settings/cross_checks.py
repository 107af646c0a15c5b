"""Settings held against the plant and against each other. Each check yields a key and its fault."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from henmodel.case.settings import PeriodSettings, Settings
from henmodel.inputs.findings import suggestion
from henmodel.inputs.plant.names import Names
from henmodel.inputs.settings.periods import weight_doubts
from henmodel.inputs.settings.shapes import Faults, KeyPath
from henmodel.inputs.tables.rows import ABSOLUTE_ZERO_C


def _unknown(path: KeyPath, given: Collection[str], known: Collection[str], what: str) -> Faults:
    for name in given:
        if name not in known:
            where = (*path, name) if isinstance(given, Mapping) else path
            yield where, f"{name} is not {what}; {suggestion(name, known)}"


def _condition_faults(path: KeyPath, section: Settings | PeriodSettings, names: Names) -> Faults:
    yield from _unknown((*path, "prices"), section.prices, names.utilities, "a utility")
    yield from _unknown((*path, "fouling"), section.fouling, names.sides, "a stream or utility")
    yield from _unknown((*path, "supply_c"), section.supply_c, names.streams, "a process stream")
    if isinstance(section.flow, Mapping):
        yield from _unknown((*path, "flow"), section.flow, names.streams, "a process stream")
    for name in (name for name, supply_c in section.supply_c.items() if supply_c < ABSOLUTE_ZERO_C):
        yield (*path, "supply_c", name), "it is below absolute zero; give it in °C"


def _name_faults(settings: Settings, names: Names) -> Faults:
    yield from _condition_faults((), settings, names)
    for name, period in settings.periods.items():
        yield from _condition_faults(("periods", name), period, names)
    for key in ("yearly_prices", "emissions", "capacities"):
        yield from _unknown((key,), getattr(settings, key), names.utilities, "a utility")
    for key in ("splittable", "isothermal_mixing", "keep_order", "film_exponent", "shell_dp_kpa"):
        yield from _unknown((key,), getattr(settings, key) or (), names.streams, "a process stream")
    pumped = settings.limits.pressure_drop_kpa
    yield from _unknown(("limits", "pressure_drop_kpa"), pumped, names.streams, "a process stream")
    yield from _unknown(("costs", "per_stream"), settings.costs.per_stream, names.streams, "a process stream")
    for path, given in (
        (("pinned",), settings.pinned),
        (("out_of_service",), settings.out_of_service),
        (("costs", "per_exchanger"), settings.costs.per_exchanger),
        (("limits", "per_exchanger"), settings.limits.per_exchanger),
    ):
        yield from _unknown(path, given, names.exchangers, "an existing exchanger")


def _matches(settings: Settings) -> Iterator[tuple[KeyPath, str, str]]:
    for key in ("forbidden", "required"):
        yield from (((key,), hot, cold) for hot, cold in getattr(settings, key))
    tables: dict[KeyPath, Mapping[str, Collection[str]]] = {
        ("costs", "per_match"): settings.costs.per_match,
        ("limits", "per_match"): settings.limits.per_match,
    }
    for name, own in settings.costs.per_exchanger.items():
        tables["costs", "per_exchanger", name, "relocation_to"] = own.relocation_to
    for path, table in tables.items():
        yield from (((*path, hot, cold), hot, cold) for hot, colds in table.items() for cold in colds)


def _match_faults(settings: Settings, names: Names) -> Faults:
    for path, hot, cold in _matches(settings):
        yield from _unknown(path, (hot, cold), names.sides, "a stream or utility")
        if names.sides.get(hot) == "cold" or names.sides.get(cold) == "hot":
            yield path, f"{hot} and {cold} are not a hot side and a cold side; name the hot one first"
        elif hot in names.utilities and cold in names.utilities:
            yield path, f"{hot} and {cold} are both utilities; a match needs a process stream"
    for hot, cold in (match for match in settings.required if match in settings.forbidden):
        yield ("required",), f"{hot} to {cold} is both required and forbidden; take it out of one list"
    for name in settings.pinned:
        if names.exchangers.get(name) in settings.forbidden:
            yield ("pinned",), f"{name} is pinned to a forbidden match; unpin it or allow the match"


def _order_faults(settings: Settings, names: Names) -> Faults:
    for stream, order in settings.keep_order.items():
        path = ("keep_order", stream)
        if stream in names.streams:
            own = [name for name, match in names.exchangers.items() if match is None or stream in match]
            yield from _unknown(path, order, own, f"an existing exchanger on {stream}")
        for name in (name for name, count in Counter(order).items() if count > 1):
            yield path, f"{name} is listed twice; keep one"


def _money_faults(settings: Settings) -> Faults:
    years, least, most = settings.economics.years, settings.limits.min_investment, settings.limits.budget
    for name, prices in settings.yearly_prices.items():
        if len(prices) != years:
            cause = f"it has {len(prices)} prices and economics.years is {years}"
            yield ("yearly_prices", name), f"{cause}; give one for each year"
    if least is not None and most is not None and least > most:
        cause = f"{least:,.0f} is above the limits.budget of {most:,.0f}"
        yield ("limits", "min_investment"), f"{cause}; lower it or raise the budget"


def _insert_faults(settings: Settings) -> Faults:
    missing = [key for key, factor in settings.inserts if factor is None]
    if len(missing) == 1:
        remedy = "twisted tapes have an h_factor of about 1.4 and a dp_factor of about 3"
        yield ("inserts", missing[0]), f"inserts need both their factors, and this one is missing; {remedy}"


def _new_design_faults(settings: Settings) -> Faults:
    cause = "needs today's network to measure against, and the case has no exchangers"
    if settings.objective != "total_annual_cost":
        yield ("objective",), f"{settings.objective} {cause}; use total_annual_cost, or add the exchangers"
    if settings.limits.payback_years is not None:
        yield ("limits", "payback_years"), f"payback {cause}; remove the limit, or add the exchangers"
    if settings.turnarounds:
        yield ("turnarounds",), f"a step-by-step plan {cause}; remove it, or add the exchangers"


def setting_faults(settings: Settings, names: Names | None) -> Faults:
    """Without `names`, the plant could not be read and the settings are checked on their own."""
    yield from _money_faults(settings)
    yield from _insert_faults(settings)
    if not settings.display.currency.isprintable():
        yield ("display", "currency"), "it can't be printed; give a symbol such as € or EUR"
    if names is not None:
        yield from _name_faults(settings, names)
        yield from _match_faults(settings, names)
        yield from _order_faults(settings, names)
        if not names.exchangers:
            yield from _new_design_faults(settings)


def setting_doubts(settings: Settings) -> Faults:
    """What is allowed, but more likely a slip."""
    shares = {
        ("economics", "interest"): settings.economics.interest,
        ("limits", "add_fraction"): settings.limits.add_fraction or 0.0,
    }
    for path, share in shares.items():
        if share > 2:
            yield path, f"{share:g} means {share:,.0%}; write {share / 100:g} for {share:g}%"
    yield from ((("periods",), doubt) for doubt in weight_doubts(settings))
