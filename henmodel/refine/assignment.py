"""Deals the existing exchangers out to a structure's places, by how well their areas fit.

A good structure with the wrong hardware looks as bad as a poor one, and random swaps seldom put
several exchangers right at once.
"""

import numpy as np

from henmodel.network.acts import Act
from henmodel.refine.catalogue import Place
from henmodel.refine.edit import Edit
from henmodel.refine.kernel.arrays import AREA, Floats
from henmodel.refine.structure import Structure

# Duties can usually shift enough to change an area by this factor.
STRETCH = 1.2
IMPOSSIBLE = 1e12


class Assigner:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._names = [name for name in structure.baseline.home if name in structure.movable]
        self._most_new, self._most_spare, self.most_relocated = (
            structure.baseline.most(act) for act in (Act("new"), Act("remove"), Act("relocate"))
        )
        self._terms: dict[Place, Floats] = {}

    def _terms_at(self, place: Place) -> Floats:
        if place not in self._terms:
            baseline, match = self._structure.baseline, self._structure.catalogue.match(place)
            self._terms[place] = np.array(
                [
                    (
                        t.usable_m2,
                        1 - t.reduce_fraction,
                        t.new_area_per_m2,
                        t.area_exponent,
                        t.new_unit - t.relocation,
                        t.new_shell,
                        t.area_reduction,
                        baseline.home[name] != match,
                    )
                    for name in self._names
                    for t in [baseline.terms(name, match)]
                ]
            )
        return self._terms[place]

    def assign(self, edit: Edit) -> None:
        """Refit the edit's units, whose states hold the areas that they would like."""
        from scipy.optimize import linear_sum_assignment  # slow to import, and only relocation needs it

        structure, known, rng = self._structure, edit.units, edit.rng
        units = [
            u for u in edit.states if known[u].hardware is None or known[u].hardware in structure.movable
        ]
        if not units:
            return
        wanted = np.array([[abs(edit.states[unit][AREA]) * rng.lognormvariate(0, 0.1)] for unit in units])
        terms = np.array([self._terms_at(known[unit].place) for unit in units]).transpose(2, 0, 1)
        usable, least_share, per_m2, exponent, avoided, new_shell, reduction, moved = terms
        worth = avoided + per_m2 * (wanted**exponent - np.maximum(wanted - usable, 0) ** exponent)
        worth -= new_shell * (wanted > STRETCH * usable) + reduction * (STRETCH * wanted < usable)
        worth -= IMPOSSIBLE * (STRETCH * wanted < least_share * usable)
        premium, must_serve = (
            0.0,
            max(len(units) - self._most_new, len(self._names) - self._most_spare),
        )
        for _ in range(8):
            net = worth - premium * moved
            floor = 0.0 if must_serve <= 0 else -IMPOSSIBLE / 2
            rows, columns = linear_sum_assignment(np.maximum(net, floor), maximize=True)
            by_worth = np.argsort(-net[rows, columns])
            kept = by_worth[: int(max(must_serve, (net[rows, columns] > 0).sum()))]
            if moved[rows[kept], columns[kept]].sum() <= self.most_relocated:
                break
            premium = 2 * premium + 0.02 * abs(worth.max())
        serving = dict(zip(rows[kept].tolist(), columns[kept].tolist(), strict=True))
        hardware = {unit: self._names[serving[k]] if k in serving else None for k, unit in enumerate(units)}
        edit.refit({unit: name for unit, name in hardware.items() if name != known[unit].hardware})
