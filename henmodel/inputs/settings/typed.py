"""Settings in the making: typed values, nested or under dotted keys, gathered into one tidy tree."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from henmodel.case.settings import Settings
from henmodel.inputs.findings import Findings, closest, quoted, suggestion
from henmodel.inputs.plant.names import Names
from henmodel.inputs.settings.periods import remaining_weights
from henmodel.inputs.settings.scalars import choice_of, flow_factor, is_null, name_of, scalar
from henmodel.inputs.settings.shapes import DOTTED_KEYS, SETTINGS, KeyPath, Shape

_DEFAULT = object()
# These stand in for required values that are missing or wrong, so that the rest can still be checked.
_STAND_INS: dict[KeyPath, float] = {
    ("dt_min",): 1e-6,
    ("costs", "new_unit"): 0.0,
    ("costs", "new_area_per_m2"): 0.0,
}
# Mappings whose entries replace a value of the tables or a default; null takes an entry back.
_REPLACEMENTS = ("prices", "emissions", "fouling", "flow", "supply_c", "film_exponent", "shell_dp_kpa")
_FREE_TEXT = ("solver", "display", "columns", "encoding")
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def _put(tree: Mapping[str, Any], path: KeyPath, value: Any) -> dict[str, Any]:
    """A copy of the tree with one value set; branches off the path are shared."""
    key, rest = path[0], path[1:]
    if rest:
        return {**tree, key: _put(tree.get(key, {}), rest, value)}
    return {k: v for k, v in tree.items() if k != key} if value is _DEFAULT else {**tree, key: value}


def _as_key(text: str) -> str:
    return re.sub("[ -]", "_", text.strip().lower())


def first_key(dotted: str) -> str:
    """The top-level setting that an override belongs to, however it was typed."""
    return _as_key(str(dotted).partition(".")[0])


def _is_weight(path: KeyPath) -> bool:
    return path[0] == "periods" and path[2:] == ("weight",)


def _weights(tree: Mapping[str, Any]) -> dict[str, float]:
    return {name: period["weight"] for name, period in tree.get("periods", {}).items() if "weight" in period}


def _unknown_key(parent: KeyPath, parts: list[str], section: Shape) -> str:
    elsewhere = [key for key in DOTTED_KEYS if key.rpartition(".")[2] == parts[-1]]
    near = closest(parts[0], section.fields)
    if not near and not elsewhere:
        leaf = closest(parts[-1], (key.rpartition(".")[2] for key in DOTTED_KEYS))
        elsewhere = [key for key in DOTTED_KEYS if key.rpartition(".")[2] == leaf]
    if elsewhere and not (near and (parts[1:] or len(parent) > 1)):
        return f"there is no such setting; did you mean {elsewhere[0]}?"
    remedy = (
        f"did you mean {'.'.join((*parent, near, *parts[1:]))}?" if near else suggestion("", section.fields)
    )
    return f"there is no such setting; {remedy}"


@dataclass(frozen=True)
class TypedSettings:
    """Each `with_values` gives a copy, so that one reading of the files serves every scenario."""

    names: Names
    home: str = ""
    """The file in which a missing setting belongs."""
    tree: Mapping[str, Any] = field(default_factory=dict)
    origins: tuple[tuple[KeyPath, str], ...] = ()
    """Where each value was typed, latest last; a file's name, or nothing for an override."""
    refused: frozenset[KeyPath] = frozenset()

    @property
    def overridden(self) -> set[KeyPath]:
        return {path for path, origin in self.origins if not origin}

    def place(self, path: KeyPath) -> str:
        origins = (o for p, o in reversed(self.origins) if p == path[: len(p)] or path == p[: len(path)])
        origin = next(origins, self.home)
        return f"{origin}, {'.'.join(path)}" if origin else ".".join(path)

    def with_values(self, values: Mapping[Any, Any], origin: str, findings: Findings) -> "TypedSettings":
        """A section is merged into what is there; a list or a mapping of names replaces it."""
        reader = _Reader(self.names.every, self.names.periods, origin, findings)
        assigned = reader.entries((), SETTINGS, values)
        tree = self.tree
        for path, value in assigned.items():
            tree = _put(self._spelt_out(tree, path[:-1]), path, value)
        given = {path[1]: value for path, value in assigned.items() if _is_weight(path)}
        if ("periods",) not in assigned and (rest := remaining_weights(_weights(self.tree), given)):
            for name, weight in rest.items():
                tree = _put(tree, ("periods", name, "weight"), weight)
            now = ", ".join(f"{name} {weight:,.4g}" for name, weight in rest.items())
            findings.warn("periods", f"the other weights change in proportion, to fill the year: {now}")
        origins = (*self.origins, *((path, origin) for path in assigned))
        return replace(self, tree=tree, origins=origins, refused=self.refused | reader.refused)

    def _spelt_out(self, tree: Mapping[str, Any], path: KeyPath) -> Mapping[str, Any]:
        """One factor for all streams becomes one for each, when a single stream is given its own."""
        value: Any = tree
        for key in path:
            value = value.get(key, {})
        return (
            tree if isinstance(value, Mapping) else _put(tree, path, dict.fromkeys(self.names.streams, value))
        )

    def settings(self, findings: Findings) -> Settings:
        """After a fault the result has defaults in place of what was wrong, and serves for checks only."""
        tree = {"costs": {}, **self.tree}
        try:
            return Settings.model_validate(tree)
        except ValidationError as error:
            for detail in error.errors():
                path = _existing_path(tree, detail["loc"], is_missing=detail["type"] == "missing")
                if not any(path[: len(refused)] == refused for refused in self.refused):
                    findings.fault(self.place(path), _cause(detail))
                tree = _put(tree, path, 0.0 if _is_weight(path) else _STAND_INS.get(path, _DEFAULT))
        return Settings.model_validate(tree)


def _existing_path(tree: Any, location: tuple[int | str, ...], is_missing: bool) -> KeyPath:
    """Pydantic's location, without the list indices and type names that it ends in."""
    path: list[str] = []
    for key in map(str, location):
        if not isinstance(tree, Mapping) or not (is_missing or key in tree):
            break
        path.append(key)
        tree = tree.get(key)
    return tuple(path)


def _cause(detail: Mapping[str, Any]) -> str:
    if detail["type"] == "missing":
        return "it is required; add it to the case's settings"
    context = detail.get("ctx", {})
    for key, words in _BOUNDS.items():
        if key in context:
            return f"{detail['input']:g} is out of range; it must be {words} {context[key]:,g}"
    if "max_length" in context and isinstance(detail["input"], str):
        return f"it is longer than {context['max_length']} characters; shorten it"
    if "max_length" in context:
        return f"it has more than the limit of {context['max_length']} entries; shorten it"
    return str(detail["msg"])


@dataclass
class _Reader:
    names: Collection[str]
    periods: Collection[str]
    origin: str
    findings: Findings
    refused: set[KeyPath] = field(default_factory=set)

    def refuse(self, path: KeyPath, cause: str) -> None:
        self.findings.fault(", ".join(filter(None, (self.origin, ".".join(path)))), cause)
        self.refused.add(path)

    def entries(self, path: KeyPath, shape: Shape, values: Mapping[Any, Any]) -> dict[KeyPath, Any]:
        """Every value under a section or mapping, by its full path."""
        assigned: dict[KeyPath, Any] = {}
        for key, value in values.items():
            if located := self._locate(path, shape, key, value):
                for full, tidy in self._assignments(*located, value):
                    if full in assigned and tidy != {}:
                        self.refuse(full, "it is given twice; keep one")
                    assigned.setdefault(full, tidy)
        # A mapping is emptied before the names under it are set, in whichever order they were typed.
        ordered: dict[KeyPath, Any] = {}
        for full, tidy in assigned.items():
            ordered |= {full[:k]: {} for k in range(1, len(full)) if assigned.get(full[:k]) == {}}
            ordered[full] = tidy
        return ordered

    def _known(self, path: KeyPath) -> Collection[str]:
        """The names whose spelling a key or value at this place takes."""
        if path[:1] and path[0] in _FREE_TEXT:
            return ()
        return self.periods if path == ("periods",) or path[-1:] == ("based_on",) else self.names

    def _locate(self, path: KeyPath, shape: Shape, key: Any, value: Any) -> tuple[KeyPath, Shape] | None:
        parts = name_of(key, self._known(path)).split(".") if shape.form == "mapping" else str(key).split(".")
        while parts:
            if shape.form == "mapping":
                length = self._name_length(parts, shape.item, isinstance(value, Mapping))
                step, shape = name_of(".".join(parts[:length]), self._known(path)), shape.item
            elif shape.form == "section":
                length, step = 1, _as_key(parts[0])
                step = "weight" if step == "hours" and "weight" in shape.fields else step
                if step not in shape.fields:
                    self.refuse((*path, *parts), _unknown_key(path, parts, shape))
                    return None
                shape = shape.fields[step]
            else:
                self.refuse((*path, *parts), f"{'.'.join(path)} has no parts; set it as a whole")
                return None
            path, parts = (*path, step), parts[length:]
        return path, shape

    def _name_length(self, parts: list[str], item: Shape, holds_keys: bool) -> int:
        """How many parts of a dotted key make up the name, which may itself hold dots."""
        if item.form not in ("section", "mapping"):
            return len(parts)
        if "weight" in item.fields:  # A period's name is new, so it runs up to the first of its keys.
            keys = (k for k in range(1, len(parts)) if _as_key(parts[k]) in (*item.fields, "hours"))
            return next(keys, len(parts) if holds_keys else 1)
        lengths = range(len(parts), 0, -1)
        return next((k for k in lengths if name_of(".".join(parts[:k]), self.names) in self.names), 1)

    def _assignments(self, path: KeyPath, shape: Shape, value: Any) -> Iterator[tuple[KeyPath, Any]]:
        try:
            if shape.form not in ("section", "mapping"):
                yield path, self._value(path, shape, value)
            elif shape.may_be_one_for_all and not isinstance(value, Mapping) and not is_null(value):
                yield path, flow_factor(value, shape.item, may_be_zero=False)
            elif isinstance(value, Mapping) or is_null(value):
                if shape.form == "mapping":
                    yield path, {}
                elif path[:-1] == ("periods",) and not value:
                    raise ValueError(f"it has no weight; write periods.{path[-1]}.weight and its share")
                yield from self.entries(path, shape, {} if is_null(value) else value).items()
            else:
                example = next(iter(shape.fields), "NAME")
                raise ValueError(f"{quoted(value)} is not a mapping; write {path[-1]}.{example} and a value")
        except ValueError as error:
            self.refuse(path, str(error))

    def _value(self, path: KeyPath, shape: Shape, value: Any) -> Any:
        if shape.form == "list":
            return self._list(path, shape, value)
        within = ".".join(path[2:-1] if path[0] == "periods" else path[:-1])
        if value is None and within in _REPLACEMENTS:
            return _DEFAULT
        if within == "flow":
            return flow_factor(value, shape, may_be_zero=True)
        if _is_weight(path) and isinstance(value, str):
            value = re.sub(r"\s*(h|hrs?|hours?)(/yr?|/a)?\s*$", "", value, flags=re.IGNORECASE)
        if value is None and shape.nullable and shape.form == "name":
            return None
        is_limit = path[0] in ("limits", "capacities") or path[-1] == "time_limit"
        return scalar(value, shape, is_limit, self._known(path))

    def _list(self, path: KeyPath, shape: Shape, value: Any) -> Any:
        item = shape.item
        if choice := choice_of(value, shape.choices):
            return choice
        if isinstance(value, str) and name_of(value, self.names) not in self.names:
            if shape.nullable and value.strip().lower() == "all":
                return None
            if shape.nullable and value.strip().lower() == "none":
                raise ValueError("none may mean no stream or no limit; write [] for no stream, or all")
            if shape.choices and not is_null(value) and not any(map(str.isdigit, value)):
                raise ValueError(
                    f"{quoted(value)} is not a choice; write {', '.join(shape.choices)} or numbers"
                )
            if item.form in ("name", "pair") and "," in value:
                value = value.split(",")
        if is_null(value) and (value is None or value not in self.names):
            return _DEFAULT
        items = list(value) if _is_sequence(value) else [value]
        if item.form == "pair":
            is_one_pair = bool(items) and not any(map(_is_sequence, items))
            return tuple(dict.fromkeys(map(self._pair, [items] if is_one_pair else items)))
        if item.form == "mapping":
            if not all(step is None or isinstance(step, Mapping) for step in items):
                raise ValueError("each step must be a mapping of settings; write {limits.budget: 500000}")
            return tuple(scalar(step or {}, item.item, False, ()) for step in items)
        return tuple(scalar(each, item, False, self.names) for each in items)

    def _pair(self, value: Any) -> tuple[str, ...]:
        if not _is_sequence(value) or len(value) != 2:
            raise ValueError(f"{quoted(value)} is not a pair; write [hot, cold]")
        return tuple(name_of(side, self.names) for side in value)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping)
