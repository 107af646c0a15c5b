"""Every setting, with its default and meaning."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from frozendict import frozendict
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

T = TypeVar("T")
ByName = Annotated[Mapping[str, T], AfterValidator(lambda mapping: frozendict(mapping))]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0)]
AtLeastOne = Annotated[int, Field(ge=1)]
Match = tuple[str, str]
Exponent = Annotated[float, Field(gt=0, le=2)]
Objective = Literal["net_saving", "npv", "roi", "utility_saving", "total_annual_cost"]
ExchangerType = Literal["counter_current", "shell_and_tube"]
Flow = Positive | ByName[Amount]
ActKind = Literal["serve", "new", "relocate", "remove", "branch", "move_branch", "repipe", "inserts"]


@dataclass(frozen=True)
class Counts:
    """Makes a field of `Limits` or `MatchLimits` the most acts of a kind; see `network/limits.py`."""

    kind: ActKind


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Economics(Section):
    years: Annotated[int, Field(ge=1, le=100)] = 5
    """Years over which capital is annualised and savings are discounted."""
    interest: Annotated[float, Field(ge=0, le=100)] = 0.0
    """Discount rate for NPV and annuities; 0.1 is 10%."""
    annualise: Literal["straight", "annuity"] = "straight"
    """Capital is made yearly by dividing by `years`, or by the annuity factor at `interest`."""
    least_gain: Share = 0.0001
    """A change is undone if it earns less than this share of the design's net gain."""
    carbon_price: Amount = 0.0
    """$ per tonne of CO2, added to the price of each utility that has a CO2 factor."""
    hurdle_rate: Amount | None = None
    """Least yearly return that a further dollar must earn; by default the one at which it breaks even."""
    operating_hours: Annotated[float, Field(gt=0, le=8784)] | None = None
    """Hours a year; needed to read prices or CO2 factors given per unit of energy."""


class CostOverrides(Section):
    """Each key that is given replaces the one of the same name under `costs`."""

    new_shell: Amount | None = None
    area_addition: Amount | None = None
    area_reduction: Amount | None = None
    new_area_per_m2: Amount | None = None
    added_area_per_m2: Amount | None = None
    reduced_area_per_m2: Amount | None = None
    area_exponent: Exponent | None = None
    relocation: Amount | None = None
    inserts: Amount | None = None
    inserts_per_m2: Amount | None = None
    bypass: Amount | None = None


class MatchCosts(CostOverrides):
    new_unit: Amount | None = None


class ExchangerCosts(CostOverrides):
    removal: Amount | None = None
    repiping: Amount | None = None
    relocation_to: ByName[ByName[Amount]] = frozendict()
    """Relocation cost by destination, as `{hot: {cold: $}}`."""


class StreamCosts(Section):
    split: Amount | None = None
    pump: Amount | None = None
    """$ for going past `limits.pressure_drop_kpa`; without it that limit is hard."""
    pump_per_kpa: Amount = 0.0
    """$ per kPa past that limit."""
    pumping_per_kpa_yr: Amount = 0.0
    """$ a year to pump the stream's tabled flow against 1 kPa."""


class Costs(Section):
    new_unit: Amount
    """$ for a new exchanger, its first shell included."""
    new_area_per_m2: Amount
    """$ per m2 in a new exchanger or a new shell."""
    area_exponent: Exponent = 1.0
    """New area costs `new_area_per_m2 * area ^ area_exponent`."""
    new_shell: Amount | None = None
    """$ for each further shell; by default `new_unit`."""
    area_addition: Amount = 0.0
    """$ for adding area inside an exchanger's own shells."""
    added_area_per_m2: Amount | None = None
    """$ per m2 added inside a shell; by default it costs as new area does, `area_exponent` included."""
    area_reduction: Amount = 0.0
    """$ for plugging tubes or fitting a bypass."""
    reduced_area_per_m2: Amount = 0.0
    """$ per m2 taken out of use."""
    relocation: Amount = 0.0
    """$ for moving an exchanger to another pair of streams."""
    split: Amount = 0.0
    """$ for each branch that a stream gains."""
    removal: Amount = 0.0
    """$ for taking an exchanger out of service."""
    repiping: Amount = 0.0
    """$ for each exchanger whose place among a stream's existing ones changes, and each branch moved."""
    inserts: Amount = 0.0
    """$ for each exchanger that gets tube inserts."""
    inserts_per_m2: Amount = 0.0
    """$ per m2 of that exchanger's own shells."""
    bypass: Amount = 0.0
    """$ for a control bypass on a process exchanger that is idle or too large in some period."""
    per_match: ByName[ByName[MatchCosts]] = frozendict()
    """Costs on one match, as `{hot: {cold: {key: $}}}`."""
    per_exchanger: ByName[ExchangerCosts] = frozendict()
    """Costs of one existing exchanger; these outrank `per_match`."""
    per_stream: ByName[StreamCosts] = frozendict()
    """Costs of one stream's splits and pump, as `{stream: {key: $}}`."""


class ShellLimits(Section):
    """Each key that is given replaces the one of the same name under `limits`."""

    shell_area_m2: Positive | None = None
    shells: AtLeastOne | None = None
    new_shells: Count | None = None


class MatchLimits(ShellLimits):
    exchangers: AtLeastOne | None = None
    """Replaces `exchangers_per_match`."""
    new_exchangers: Annotated[Count | None, Counts("new")] = None
    """New exchangers on this match."""
    min_duty_kw: Positive | None = None
    """Least duty of each exchanger on this match."""


class ExchangerLimits(ShellLimits):
    add_fraction: Amount | None = None
    reduce_fraction: Share | None = None


class Limits(Section):
    budget: Amount | None = None
    """Most capital, $."""
    min_investment: Amount | None = None
    """Least capital, $; keeps the `roi` objective from choosing a trifle."""
    payback_years: Positive | None = None
    """Most capital per $/yr of utility saving."""
    new_exchangers: Annotated[Count | None, Counts("new")] = None
    """Most new exchangers."""
    relocations: Annotated[Count | None, Counts("relocate")] = None
    """Most exchangers moved to another pair of streams."""
    removals: Annotated[Count | None, Counts("remove")] = None
    """Most exchangers taken out of service."""
    new_splits: Annotated[Count | None, Counts("branch")] = None
    """Most branches gained, over all streams."""
    inserts: Annotated[Count | None, Counts("inserts")] = None
    """Most exchangers that get tube inserts."""
    repiped: Annotated[Count | None, Counts("repipe")] = None
    """Most exchangers whose place among a stream's existing exchangers changes."""
    exchangers_per_match: AtLeastOne | None = 1
    """Most exchangers on one pair of streams; never forbids what exists today."""
    add_fraction: Amount | None = 0.0
    """Most area added inside an exchanger's shells, as a share of its usable area."""
    reduce_fraction: Share | None = None
    """Most area taken out of use, as a share of usable area."""
    shell_area_m2: Positive | None = None
    """Largest new shell."""
    shells: AtLeastOne | None = None
    """Most shells in one exchanger."""
    new_shells: Count | None = None
    """Most shells added to each existing exchanger; 0 allows none."""
    min_ft: Annotated[float, Field(gt=0, lt=1)] = 0.75
    """Least correction factor F of a `shell_and_tube` shell."""
    overshoot_k: Amount = 0.0
    """How far a branch may pass its stream's target before it is mixed back, K."""
    pressure_drop_kpa: ByName[Amount | None] = frozendict()
    """What each stream's pump can supply, as `{stream: kPa}`."""
    per_match: ByName[ByName[MatchLimits]] = frozendict()
    """Limits on one match, as `{hot: {cold: {key: value}}}`."""
    per_exchanger: ByName[ExchangerLimits] = frozendict()
    """Limits on one existing exchanger; these outrank `per_match` and the exchanger table."""


class Solver(Section):
    effort: Literal["quick", "default", "thorough"] = "default"
    """How much work to do. It is counted, not timed, so a busy machine gives the same network."""
    local_search: bool = True
    """Improve the MILP's networks by changing their structure; off to study the MILP alone."""
    ceiling: bool = False
    """Also prove a value of the objective that no network can beat."""
    name: str = "highs"
    """MILP solver, by its Pyomo name."""
    time_limit: Positive | None = 3600.0
    """Backstop for the whole scenario, s. Reaching it returns the best network so far."""
    gap: Share = 0.005
    """A MILP stops at this gap, relative to its saving."""
    threads: Annotated[int, Field(ge=1, le=1024)] = 1
    """Cores for one scenario."""
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    """Seed of the MILP solver and the local search."""
    options: ByName[Any] = frozendict()
    """Passed to the MILP solver as they are."""


class Inserts(Section):
    h_factor: Annotated[float, Field(ge=1, le=100)] | None = None
    """What tube inserts multiply the tube side's film coefficient by; without it there are none."""
    dp_factor: Annotated[float, Field(ge=1, le=1000)] | None = None
    """What they multiply its pressure drop by."""


class PeriodSettings(Section):
    weight: Amount
    """Its share of the year, or its hours; 0 if it must only be feasible."""
    based_on: str | None = None
    """For a period without rows of its own: the period whose rows it starts from."""
    flow: Flow = frozendict()
    """Factor on every stream's flow, or `{stream: factor}`; 0 turns a stream off."""
    supply_c: ByName[float] = frozendict()
    """Supply temperature by stream, C."""
    fouling: ByName[Amount] = frozendict()
    """Fouling resistance by stream or utility, m2 K/kW."""
    prices: ByName[float] = frozendict()
    """$ per kW-year by utility."""


class Display(Section):
    units: Literal["si", "us"] = "si"
    """Units of the terminal, reports, figures and workbooks. Parquet stays SI."""
    currency: Annotated[str, Field(max_length=8)] = "$"
    """The symbol shown for money, which is never converted."""


class Settings(Section):
    dt_min: Positive
    """Closest approach allowed anywhere inside an exchanger, K."""
    costs: Costs
    intervals: Annotated[int, Field(ge=1, le=2000)] = 48
    """Temperature intervals of the MILP, summed over the process streams."""
    objective: Objective = "net_saving"
    """What to optimise. A new design always minimises `total_annual_cost`."""
    existing_area: Literal["installed", "calibrated"] = "installed"
    """`installed`: an exchanger has `area_m2`, or today's need if more. `calibrated`: today's need."""
    exchanger_type: ExchangerType = "counter_current"
    """Of new exchangers, and of existing ones without a `type`."""
    film_exponent: ByName[Annotated[float, Field(ge=0, le=1)]] = frozendict()
    """By stream: its film coefficient goes with a branch's flow to this power."""
    shell_dp_kpa: ByName[Amount] = frozendict()
    """By stream: what it loses in one shell at the flow that the shell was built for."""
    inserts: Inserts = Inserts()
    periods: ByName[PeriodSettings] = frozendict()
    """The ways in which the plant runs, as `{name: {key: value}}`; one set of hardware serves them all."""
    display: Display = Display()
    columns: ByName[str] = frozendict()
    """`{a header in your file: ours, with its unit}`."""
    encoding: str | None = None
    """Code page of CSV files that are not Unicode, as `cp1250`; by default it is guessed."""
    economics: Economics = Economics()
    limits: Limits = Limits()
    solver: Solver = Solver()
    prices: ByName[float] = frozendict()
    """$ per kW-year by utility, replacing the table's price."""
    yearly_prices: ByName[tuple[float, ...]] = frozendict()
    """$ per kW-year by utility, one for each of `economics.years`; used in NPV."""
    emissions: ByName[float] = frozendict()
    """Tonnes of CO2 per kW-year by utility, replacing the table's factor."""
    capacities: ByName[Amount | None] = frozendict()
    """Most load by utility, kW, replacing the table's capacity."""
    fouling: ByName[Amount] = frozendict()
    """Fouling resistance by stream or utility, m2 K/kW, replacing the table's."""
    flow: Flow = frozendict()
    """Factor on every stream's flow, or `{stream: factor}`."""
    supply_c: ByName[float] = frozendict()
    """Supply temperature by stream, C, replacing the table's."""
    out_of_service: tuple[str, ...] = ()
    """Existing exchangers that transfer nothing, as while they are cleaned; for `simulate`."""
    splittable: tuple[str, ...] | None = None
    """Streams that may get new branches; by default all."""
    isothermal_mixing: tuple[str, ...] = ()
    """Streams whose branches must meet at one temperature."""
    forbidden: tuple[Match, ...] = ()
    """`[hot, cold]` pairs that may have no exchanger."""
    required: tuple[Match, ...] = ()
    """`[hot, cold]` pairs that must have an exchanger."""
    pinned: tuple[str, ...] = ()
    """Existing exchangers that are neither relocated nor removed."""
    keep_order: ByName[tuple[str, ...]] = frozendict()
    """`{stream: [exchangers]}`: a later one never sits upstream of an earlier one."""
    strict_order: bool = False
    """The exchangers of `keep_order` must also be in series, not parallel."""
    zones: Literal["one", "pinch"] | tuple[float, ...] = "one"
    """Heat-transfer zones: `one`, `pinch`, or the shifted temperatures that divide them, C."""
    alternatives: Annotated[int, Field(ge=1, le=100)] = 1
    """How many structurally different networks to report, best first."""
    turnarounds: Annotated[tuple[ByName[Any], ...], Field(max_length=50)] = ()
    """A step-by-step plan: for each turnaround, the dotted settings that differ from the scenario's."""
    balance_tolerance: Share = 0.01
    """Share of a stream's duty by which today's data may miss and be closed on its utility exchangers."""
