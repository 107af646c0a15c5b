"""A study's tables, with the labels and selections that charts and pages share."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from henmodel.analysis.study_folder import StudyResult
from henmodel.case.case import Case
from henmodel.display import Notation, is_number
from henmodel.report import text


@dataclass(frozen=True)
class Measure:
    """The figure by which scenarios are compared."""

    column: str
    name: str
    more_is_better: bool

    def title(self, show: Notation) -> str:
        return show.yearly.title(text.capitalised(self.name))

    def best_first(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.sort_values(self.column, ascending=not self.more_is_better, kind="stable")


NET_SAVING = Measure("net_saving", "net saving", more_is_better=True)
TOTAL_COST = Measure("total_annual_cost", "total annual cost", more_is_better=False)


class View:
    def __init__(self, study: StudyResult) -> None:
        self.study, self.info = study, study.info
        self.measure = NET_SAVING if self.info.is_retrofit else TOTAL_COST
        scenarios = study.scenarios.set_index("scenario", drop=False).rename_axis(None)
        self.show = Notation.of(study.result(scenarios.index[0]).case.settings)
        self.words = pd.DataFrame(
            {
                axis: [text.setting_value(axis, value, self.show) for value in scenarios[axis]]
                for axis in self.info.axes
            },
            index=scenarios.index,
        )
        """Each scenario's value on each axis, as it is shown; unlike null, it can be compared and grouped."""
        self.grid_axes = self.varying(scenarios[scenarios["name"].isna()])
        self.rows = scenarios.assign(
            label=[
                self.describe(scenario, self.grid_axes or self.info.axes) or "as given"
                if text.is_missing(name)
                else name
                for scenario, name in scenarios["name"].items()
            ]
        )
        self.solved = self.rows[self.rows["design"].notna()]
        self.price_sets = study.price_sets.set_index("price_set", drop=False).rename_axis(None)
        self.base_prices: Any = self.price_sets.loc[self.info.base_price_set]

    def money(self, value: float, digits: int = 3) -> str:
        return self.show.round_money(value, digits)

    def varying(self, rows: pd.DataFrame) -> list[str]:
        return [axis for axis in self.info.axes if self.words.loc[rows.index, axis].nunique() > 1]

    @cached_property
    def _words_by_axis(self) -> dict[Any, dict[Any, str]]:
        return self.words.to_dict()

    def word(self, scenario: Any, axis: str) -> str:
        return self._words_by_axis[axis][scenario]

    def describe(self, scenario: Any, axes: Iterable[str]) -> str:
        return text.BETWEEN_SETTINGS.join(
            f"{text.setting_name(axis)}: {self.word(scenario, axis)}" for axis in axes
        )

    def changed(self, scenario: Any, axes: Iterable[str]) -> list[str]:
        """Those of the axes on which a scenario differs from the case itself."""
        own = self.info.base_values
        return [
            axis
            for axis in axes
            if self.word(scenario, axis) != text.setting_value(axis, own.get(axis), self.show)
        ]

    def held_fixed(self, scenario: Any, axes: Iterable[str]) -> str:
        changed = self.changed(scenario, axes := list(axes))
        words = self.describe(scenario, (axis for axis in axes if axis in self.grid_axes or axis in changed))
        return words and f"With {words}"

    def row(self, scenario: Any) -> Any:
        """None for an empty id."""
        return None if text.is_missing(scenario) else self.rows.loc[scenario]

    @cached_property
    def recommended(self) -> Any:
        return self.row(self.info.recommended_scenario)

    @cached_property
    def reference(self) -> Any:
        """The recommended scenario, or failing that the best one at the base prices."""
        if self.recommended is not None:
            return self.recommended
        return self.measure.best_first(self.at_base_prices(self.rows)).iloc[0]

    @property
    def regret_figure(self) -> str:
        """The objective that regret is measured in; empty if the price sets have different ones."""
        return self.info.regret_figure or ""

    @cached_property
    def case(self) -> Case:
        return self.study.result(self.reference["scenario"]).case

    def at_base_prices(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["price_set"] == self.info.base_price_set]

    @cached_property
    def price_labels(self) -> dict[str, str]:
        """What tells each price set from the base one."""
        axes = [axis for axis in self.varying(self.rows) if axis in self.info.price_axes]
        base = self.at_base_prices(self.rows).index[0]
        labels = {}
        for scenario, price_set in self.rows.drop_duplicates("price_set")["price_set"].items():
            shown = [
                axis
                for axis in axes
                if axis in self.grid_axes or self.word(scenario, axis) != self.word(base, axis)
            ]
            labels[price_set] = self.describe(scenario, shown) or "base prices"
        return labels

    def like(self, rows: pd.DataFrame, scenario: Any, axes: Iterable[str]) -> pd.DataFrame:
        """The rows that share a scenario's values on some axes."""
        axes = list(axes)
        words = self.words.loc[rows.index, axes]
        return rows.loc[words.eq([self.word(scenario, axis) for axis in axes]).all(axis="columns")]

    def levels(self, axis: str, rows: pd.DataFrame) -> list[str]:
        """An axis's values in words: numbers rising, then the others in the config's order."""
        pairs = dict(zip(self.words.loc[rows.index, axis], rows[axis], strict=True))
        return sorted(pairs, key=lambda word: (0, pairs[word]) if is_number(pairs[word]) else (1, 0))
