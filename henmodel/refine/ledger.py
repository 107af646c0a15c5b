"""A running account of a structure's acts: what they cost, and which counted limits they break.

One structure differs little from the one before, so only the difference is booked.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from henmodel.network.acts import Act
from henmodel.network.limits import CountLimit
from henmodel.refine.piping import Piping
from henmodel.refine.structure import Structure

MOST_REMEMBERED = 100_000


@dataclass(eq=False, slots=True)
class _Tally:
    limit: CountLimit
    count: int = 0


@dataclass(eq=False, slots=True)
class _Entry:
    act: Act
    price: float
    tallies: list[_Tally]
    most_counted: float
    """An exchanger that is repiped on both its streams counts once."""
    count: int = 0


class Ledger:
    def __init__(self, structure: Structure) -> None:
        self.structure, self._baseline = structure, structure.baseline
        self._tallies = {limit: _Tally(limit) for limit in self._baseline.count_limits}
        self._entries: dict[Act, _Entry] = {}
        self._of_unit: dict[int, list[_Entry]] = {}
        self._of_piping: dict[object, list[_Entry] | None] = {}
        self._broken = {tally: None for tally in self._tallies.values() if tally.limit.least}
        self._prices: dict[_Entry, float] = {}
        self._units: set[int] = set()
        self.mending_steps = 0
        """How many acts have been undone to keep the limits, which counts as the search's work."""
        self._pipings: list[Piping | None] = [None] * structure.catalogue.stream_count
        self._on_stream: list[list[_Entry] | None] = [None] * len(self._pipings)
        self._removals = {name: self._entries_for([Act("remove", name)]) for name in self._baseline.home}
        self.spare = dict.fromkeys(self._baseline.home)
        """The existing exchangers that serve nowhere."""
        for entries in self._removals.values():
            self._book(entries, 1)

    def _entries_for(self, acts: Iterable[Act]) -> list[_Entry]:
        entries = []
        for act in acts:
            if act not in self._entries:
                tallies = [self._tallies.setdefault(it, _Tally(it)) for it in self._baseline.limits_on(act)]
                # The kernel pays for inserts, along with the area that they fill.
                price = 0.0 if act.kind == "inserts" else self._baseline.price(act)
                self._entries[act] = _Entry(act, price, tallies, 1 if act.kind == "repipe" else math.inf)
            if (entry := self._entries[act]).price or entry.tallies:
                entries.append(entry)
        return entries

    def _book(self, entries: list[_Entry], change: int) -> None:
        for entry in entries:
            entry.count += change
            if entry.count + (change < 0) > entry.most_counted:
                continue
            if entry.price and entry.count:
                self._prices[entry] = entry.price * entry.count
            elif entry.price:
                del self._prices[entry]
            for tally in entry.tallies:
                tally.count += change
                if tally.limit.least <= tally.count <= tally.limit.most:
                    self._broken.pop(tally, None)
                else:
                    self._broken[tally] = None

    def _book_unit(self, unit: int, change: int) -> None:
        if unit not in self._of_unit:
            self._of_unit[unit] = self._entries_for(self.structure.acts_of_unit(unit))
        self._book(self._of_unit[unit], change)
        if (hardware := self.structure.catalogue.units[unit].hardware) is not None:
            self._book(self._removals[hardware], -change)
            if change > 0:
                del self.spare[hardware]
            else:
                self.spare[hardware] = None

    def note_units(self, units: Mapping[int, object]) -> None:
        gone, come = self._units.difference(units), units.keys() - self._units
        for unit in gone:
            self._book_unit(unit, -1)
        for unit in come:
            self._book_unit(unit, 1)
        self._units ^= gone | come

    def note(self, pipings: Sequence[Piping], units: Mapping[int, object]) -> None:
        """Make this the structure that the ledger speaks of."""
        self.note_units(units)
        for stream in [k for k, piping in enumerate(self._pipings) if piping is not pipings[k]]:
            self._pipings[stream] = piping = pipings[stream]
            if piping.edges not in self._of_piping:
                if len(self._of_piping) > MOST_REMEMBERED:
                    self._of_piping.clear()
                acts = self.structure.acts_of_piping(piping)
                self._of_piping[piping.edges] = None if acts is None else self._entries_for(acts)
            before, now = self._on_stream[stream], self._of_piping[piping.edges]
            if now is not before:
                self._book(before or [], -1)
                self._book(now or [], 1)
                self._on_stream[stream] = now

    @property
    def capital(self) -> float:
        """Of moves, removals, branches and repiping; infinite if some stream's pipework is not allowed."""
        return math.inf if None in self._on_stream else math.fsum(self._prices.values())

    def broken_limit(self) -> tuple[CountLimit, int] | None:
        """One of them, and its count."""
        return next(((tally.limit, tally.count) for tally in self._broken), None)

    def units_counted_by(self, limit: CountLimit) -> list[int]:
        tally = self._tallies[limit]
        return [unit for unit in self._units for entry in self._of_unit[unit] if tally in entry.tallies]

    def streams_counted_by(self, limit: CountLimit) -> list[int]:
        tally = self._tallies[limit]
        return [k for k, on in enumerate(self._on_stream) for entry in on or () if tally in entry.tallies]
