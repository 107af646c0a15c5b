"""Money over time: utility prices, the reported figures, and the objective as a weighted sum."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from frozendict import frozendict

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.case.streams import Utility


def period_key(period: str, name: str) -> str:
    """Loads, pressure drops and their prices are kept for each period."""
    return f"{period}/{name}" if period else name


def _utilities(case: Case) -> Iterator[tuple[str, float, Utility]]:
    """Each utility in each period, with its key and the period's weight."""
    return (
        (period_key(p.name, name), p.weight, u) for p in case.operating for name, u in p.utilities.items()
    )


def utility_loads_kw(case: Case, network: Network) -> dict[str, float]:
    loads = {key: 0.0 for key, _, _ in _utilities(case)}
    for period in case.operating:
        for exchanger in network.in_period(period.name).exchangers:
            for side in exchanger.match:
                if side in period.utilities:
                    loads[period_key(period.name, side)] += exchanger.duty_kw
    return loads


def _carbon_per_kw_yr(case: Case, utility: Utility) -> float:
    return utility.co2_t_per_kw_yr * case.settings.economics.carbon_price


def running_prices(case: Case) -> dict[str, float]:
    """$ a year for each kW of each load, carbon included, and weighted by its period's share of the year."""
    return {key: w * (u.price_per_kw_yr + _carbon_per_kw_yr(case, u)) for key, w, u in _utilities(case)}


def discounts(case: Case) -> list[float]:
    """The first year is not discounted."""
    economics = case.settings.economics
    return [(1 + economics.interest) ** -year for year in range(economics.years)]


def present_prices(case: Case) -> dict[str, float]:
    """$ for each kW of each load over all the years, discounted. A period's price scales the yearly ones."""
    factors, present = discounts(case), {}
    for key, weight, utility in _utilities(case):
        price, usual = utility.price_per_kw_yr, case.utilities[utility.name].price_per_kw_yr
        yearly = case.settings.yearly_prices.get(utility.name)
        by_year = (
            [p * price / usual if usual else p + price for p in yearly] if yearly else [price] * len(factors)
        )
        carbon = _carbon_per_kw_yr(case, utility)
        present[key] = weight * sum((p + carbon) * d for p, d in zip(by_year, factors, strict=True))
    return present


def pumping_prices(case: Case) -> dict[str, float]:
    """$ a year for each kPa that a stream loses in a period, where the case prices pumping."""
    prices = {}
    for name, costs in case.settings.costs.per_stream.items():
        if costs.pumping_per_kpa_yr:
            running = [(p, p.streams[name]) for p in case.operating if name in p.streams]
            tabled_kw_k = max((s.capacity_kw_k / s.flow_factor for _, s in running), default=1.0)
            for period, stream in running:
                flow = stream.capacity_kw_k / tabled_kw_k
                prices[period_key(period.name, name)] = period.weight * flow * costs.pumping_per_kpa_yr
    return prices


def pumping_cost(case: Case, drops_kpa: Mapping[str, float]) -> float:
    return sum(price * drops_kpa.get(key, 0.0) for key, price in pumping_prices(case).items())


def capital_years(case: Case) -> float:
    """What capital is divided by to make it yearly."""
    economics = case.settings.economics
    if economics.annualise == "annuity":
        return sum(discounts(case)) / (1 + economics.interest)
    return economics.years


def break_even_rate(case: Case) -> float:
    """The yearly return at which a dollar pays for itself, both by NPV and as capital is annualised."""
    return 1 / min(sum(discounts(case)), capital_years(case))


def hurdle_rate(case: Case) -> float:
    stated = case.settings.economics.hurdle_rate
    return break_even_rate(case) if stated is None else stated


def total(per_kw: Mapping[str, float], loads_kw: Mapping[str, float]) -> float:
    return sum(per_kw[name] * load for name, load in loads_kw.items())


@dataclass(frozen=True)
class Figures:
    """A figure without meaning, such as the ROI of a new design or of no investment, is NaN."""

    capital: float
    utility_cost: float
    total_annual_cost: float
    utility_saving: float
    net_saving: float
    npv: float
    roi: float
    payback_years: float
    hot_utility_kw: float
    cold_utility_kw: float
    co2_t_yr: float
    co2_saved_t_yr: float
    pumping_cost: float
    """Part of the total annual cost; the savings and NPV are net of any rise in it."""


def figures(
    case: Case,
    capital: float,
    loads_kw: Mapping[str, float],
    pumping: float = 0.0,
    pumping_today: float = 0.0,
) -> Figures:
    before_kw = utility_loads_kw(case, case.today)
    co2 = {key: weight * u.co2_t_per_kw_yr for key, weight, u in _utilities(case)}
    prices = running_prices(case)

    def saved(per_kw: Mapping[str, float]) -> float:
        return total(per_kw, before_kw) - total(per_kw, loads_kw) if case.is_retrofit else math.nan

    def load_kw(kind: str) -> float:
        return sum(weight * loads_kw[key] for key, weight, u in _utilities(case) if u.kind == kind)

    saving, annual_capital = saved(prices) + pumping_today - pumping, capital / capital_years(case)
    return Figures(
        capital=capital,
        utility_cost=total(prices, loads_kw),
        total_annual_cost=total(prices, loads_kw) + pumping + annual_capital,
        utility_saving=saving,
        net_saving=saving - annual_capital,
        npv=saved(present_prices(case)) + (pumping_today - pumping) * sum(discounts(case)) - capital,
        roi=saving / capital if capital > 0 else math.nan,
        payback_years=capital / saving if saving > 0 else math.nan,
        hot_utility_kw=load_kw("hot"),
        cold_utility_kw=load_kw("cold"),
        co2_t_yr=total(co2, loads_kw),
        co2_saved_t_yr=saved(co2),
        pumping_cost=pumping,
    )


# A saving that needs no capital counts as if it needed this, so that its ROI outranks all others.
LEAST_CAPITAL = 1.0


def merit(case: Case, result: Figures) -> float:
    """The scenario's objective, signed so that more is better."""
    objective = case.settings.objective
    if objective == "total_annual_cost" or not case.is_retrofit:
        return -result.total_annual_cost
    if objective == "roi":
        return result.utility_saving / max(result.capital, LEAST_CAPITAL)
    return float(getattr(result, objective))


@dataclass(frozen=True)
class Weights:
    """What the optimisers minimise: `sum(per_kw * load) + sum(per_kpa * drop) + per_capital * capital`."""

    per_kw: Mapping[str, float]
    per_capital: float
    per_kpa: Mapping[str, float] = frozendict()

    def cost(
        self, capital: float, loads_kw: Mapping[str, float], drops_kpa: Mapping[str, float] = frozendict()
    ) -> float:
        running = sum(weight * loads_kw.get(key, 0.0) for key, weight in self.per_kw.items())
        pumping = sum(weight * drops_kpa.get(key, 0.0) for key, weight in self.per_kpa.items())
        return running + pumping + self.per_capital * capital


TIE_BREAK_PER_CAPITAL = 1e-4


def objective_weights(case: Case) -> Weights:
    """For `roi` these are the first weights of Dinkelbach's iteration, which then sets `per_capital`."""
    objective = case.settings.objective if case.is_retrofit else "total_annual_cost"
    if objective == "npv":
        years = sum(discounts(case))
        return Weights(present_prices(case), 1.0, {key: years * p for key, p in pumping_prices(case).items()})
    per_capital = TIE_BREAK_PER_CAPITAL if objective == "utility_saving" else 1 / capital_years(case)
    return Weights(running_prices(case), per_capital, pumping_prices(case))
