"""The linear program of which every allowed network is a solution, at no more than its true cost."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from frozendict import frozendict

from henmodel.ceiling.grid import Grid
from henmodel.ceiling.hardware import Slot, add_slot
from henmodel.ceiling.heat import Transfer, add_transfer, balance_stream
from henmodel.ceiling.matches import Allowed
from henmodel.ceiling.money import Money, Objective, add_money
from henmodel.ceiling.program import Builder, Indices, Program
from henmodel.network.acts import Act
from henmodel.network.baseline import Baseline
from henmodel.network.economics import period_key


@dataclass(frozen=True)
class Relaxation:
    baseline: Baseline
    program: Program
    money: Money
    slots: Sequence[Slot] = ()
    rivals: Mapping[int, Indices] = frozendict()
    """By an offer's first column: all the columns of its exchanger, of which one piece or none is taken."""
    new_branches: Mapping[str, int] = frozendict()
    """The column of how many each stream gains, where that costs something or is limited."""


class _Assembly:
    def __init__(self, baseline: Baseline, grid: Grid, matches: Sequence[Allowed], shaped: bool) -> None:
        self.baseline, self.case, self.grid, self.builder = baseline, baseline.case, grid, Builder()
        self.slots = [
            add_slot(self.builder, baseline, a, found, shaped)
            for a in matches
            if (found := self._transfers(a))
        ]
        self.acts: list[tuple[Act, Indices]] = [
            (act, each.columns) for slot in self.slots for each in slot.placed for act in each.offer.acts
        ]
        self.priced: list[tuple[int, float, float]] = []
        self.on: dict[tuple[str, str], list[Transfer]] = defaultdict(list)
        for transfer in (transfer for slot in self.slots for transfer in slot.transfers):
            for side in transfer.allowed.match:
                self.on[transfer.period, side].append(transfer)

    def _transfers(self, allowed: Allowed) -> list[Transfer]:
        found = (
            add_transfer(self.builder, self.case.in_period(p), allowed, p, self.grid.axes[p], self.grid.ratio)
            for p in allowed.ends
        )
        return [transfer for transfer in found if transfer]

    def _act(self, act: Act, most: float) -> int:
        column = self.builder.column(most)
        self.acts.append((act, np.array([column])))
        self.priced.append((column, self.baseline.price(act), most))
        return column

    def choose_hardware(self) -> dict[int, Indices]:
        """Each exchanger is in one place, or else removed or never bought."""
        placed = [each for slot in self.slots for each in slot.placed]
        units = [([e for e in placed if e.offer.name == name], name) for name in self.baseline.home]
        rivals: dict[int, Indices] = {}
        for offers, name in (*units, *(([each], "") for each in placed if each.offer.name is None)):
            unused = self._act(Act("remove", name), 1.0) if name else self.builder.column(1.0)
            columns = np.concatenate([[unused], *(each.columns.ravel() for each in offers)])
            self.builder.add(self.builder.row(1.0, 1.0), columns, 1.0)
            rivals |= {int(each.columns[0, 0]): columns for each in offers}
        return rivals

    def balance_streams(self) -> dict[str, int]:
        baseline, builder, new_branches = self.baseline, self.builder, {}
        for name in self.case.streams:
            act, today = Act("branch", stream=name), baseline.branches[name]
            may_mix = bool(today or baseline.most(act))
            moved = np.concatenate(
                [
                    balance_stream(
                        builder, p.streams[name], self.grid.axes[p.name][name], self.on[p.name, name], may_mix
                    )
                    for p in self.case.operating
                    if name in p.streams
                ]
            )
            if baseline.price(act) or baseline.limits_on(act):
                # With a branch for each match, nothing is left that a further one could allow here.
                enough = max(1, sum(name in slot.allowed.match for slot in self.slots))
                new_branches[name] = self._act(act, min(baseline.most(act), enough))
                if may_mix and not today:
                    rows = builder.rows(len(moved), -math.inf, 0.0, lazy=True)
                    builder.add(rows, moved, 1.0)
                    builder.add(rows, new_branches[name], -1.0)
        return new_branches

    def count_acts(self) -> None:
        """The limit that each match has is already the bound of its count."""
        limits = self.baseline.count_limits
        rows = {limit: self.builder.row(limit.least or -math.inf, limit.most) for limit in limits}
        for act, columns in self.acts:
            for limit in self.baseline.limits_on(act):
                if limit in rows:
                    self.builder.add(rows[limit], columns, 1.0)

    def pay(self, objective: Objective) -> Money:
        builder, placed = self.builder, [each for slot in self.slots for each in slot.placed]
        most = sum(each.offer.capital.max() for each in placed) + sum(p * most for _, p, most in self.priced)
        money, row = add_money(builder, self.baseline, objective, most), builder.row(lower=0.0)
        builder.add(row, money.capital, 1.0)
        for each in placed:
            builder.add(row, each.columns, -each.offer.capital / money.unit)
        for column, price, _ in self.priced:
            builder.add(row, column, -price / money.unit)
        for period in self.case.operating:
            for name in period.utilities:
                row = builder.row(0.0, 0.0)
                builder.add(row, money.loads[period_key(period.name, name)], -1.0)
                for transfer in self.on[period.name, name]:
                    builder.add(row, transfer.duty, transfer.most_kw / money.unit_kw)
        return money


def relax(
    baseline: Baseline, objective: Objective, grid: Grid, matches: Sequence[Allowed], shaped: bool = True
) -> Relaxation:
    """Shapes treble the work of a solve, and pay only where there is enough left to branch on them."""
    assembly = _Assembly(baseline, grid, matches, shaped)
    rivals, new_branches = assembly.choose_hardware(), assembly.balance_streams()
    assembly.count_acts()
    money = assembly.pay(objective)
    return Relaxation(baseline, assembly.builder.program(), money, assembly.slots, rivals, new_branches)
