"""Money over time: utility prices, the reported figures, and the objective as a weighted sum."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from henmodel.case.case import Case
from henmodel.case.network import Network


def utility_loads_kw(case: Case, network: Network) -> dict[str, float]:
    loads = dict.fromkeys(case.utilities, 0.0)
    for exchanger in network.exchangers:
        for side in exchanger.match:
            if side in loads:
                loads[side] += exchanger.duty_kw
    return loads


def _carbon_per_kw_yr(case: Case, utility: str) -> float:
    return case.utilities[utility].co2_t_per_kw_yr * case.settings.economics.carbon_price


def running_prices(case: Case) -> dict[str, float]:
    """$ per kW-year of each utility, carbon included."""
    return {name: u.price_per_kw_yr + _carbon_per_kw_yr(case, name) for name, u in case.utilities.items()}


def present_prices(case: Case) -> dict[str, float]:
    """$ per kW of each utility over all the years, discounted; the first year is not discounted."""
    economics = case.settings.economics
    present = {}
    for name, utility in case.utilities.items():
        by_year = case.settings.yearly_prices.get(name, (utility.price_per_kw_yr,) * economics.years)
        carbon = _carbon_per_kw_yr(case, name)
        present[name] = sum(
            (price + carbon) / (1 + economics.interest) ** k for k, price in enumerate(by_year)
        )
    return present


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


def figures(case: Case, capital: float, loads_kw: Mapping[str, float]) -> Figures:
    before_kw = utility_loads_kw(case, case.today)
    co2 = {name: u.co2_t_per_kw_yr for name, u in case.utilities.items()}
    prices = running_prices(case)

    def saved(per_kw: Mapping[str, float]) -> float:
        return total(per_kw, before_kw) - total(per_kw, loads_kw) if case.is_retrofit else math.nan

    def load_kw(kind: str) -> float:
        return sum(load for name, load in loads_kw.items() if case.utilities[name].kind == kind)

    saving, annual_capital = saved(prices), capital / case.settings.economics.years
    return Figures(
        capital=capital,
        utility_cost=total(prices, loads_kw),
        total_annual_cost=total(prices, loads_kw) + annual_capital,
        utility_saving=saving,
        net_saving=saving - annual_capital,
        npv=saved(present_prices(case)) - capital,
        roi=saving / capital if capital > 0 else math.nan,
        payback_years=capital / saving if saving > 0 else math.nan,
        hot_utility_kw=load_kw("hot"),
        cold_utility_kw=load_kw("cold"),
        co2_t_yr=total(co2, loads_kw),
        co2_saved_t_yr=saved(co2),
    )


def merit(case: Case, result: Figures) -> float:
    """The scenario's objective, signed so that more is better. An undefined ROI counts as 0."""
    objective = case.settings.objective
    if objective == "total_annual_cost" or not case.is_retrofit:
        return -result.total_annual_cost
    value: float = getattr(result, objective)
    return 0.0 if math.isnan(value) else value


@dataclass(frozen=True)
class Weights:
    """What the optimisers minimise: `sum(per_kw * utility load) + per_capital * capital`."""

    per_kw: Mapping[str, float]
    per_capital: float

    def cost(self, capital: float, loads_kw: Mapping[str, float]) -> float:
        return total(self.per_kw, loads_kw) + self.per_capital * capital


TIE_BREAK_PER_CAPITAL = 1e-4


def objective_weights(case: Case) -> Weights:
    """For `roi` these are the first weights of Dinkelbach's iteration, which then sets `per_capital`."""
    objective = case.settings.objective if case.is_retrofit else "total_annual_cost"
    if objective == "npv":
        return Weights(present_prices(case), 1.0)
    if objective == "utility_saving":
        return Weights(running_prices(case), TIE_BREAK_PER_CAPITAL)
    return Weights(running_prices(case), 1 / case.settings.economics.years)
