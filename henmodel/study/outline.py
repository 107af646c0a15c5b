"""Read config files into outlines: studies as typed, checked for form but not yet against their cases."""

import difflib
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from henmodel.errors import InputError
from henmodel.inputs.yaml_text import read_yaml
from henmodel.study.axes import MAX_SCENARIOS, RANGE_KEYS, axis_values

STUDY_KEYS = ("case", "set", "grid", "scenarios", "title", "notes", "published", "what_ifs", "warm_starts")
WHAT_IF_SETTINGS = ("flow", "fouling", "supply_c", "out_of_service", "prices")
MOST_WHAT_IFS = 50
READING_SETTINGS = ("columns", "encoding")
PERIOD_WEIGHT = re.compile(r"periods\.(.+)\.(?:weight|hours)")
FOLDER_NAME = re.compile(r"\w(?:[\w .+-]{0,58}[\w+-])?")
WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|(?:com|lpt)[0-9¹²³]) *(?:\..*)?", re.IGNORECASE)
Overrides = dict[str, Any]


@dataclass(frozen=True)
class Outline:
    name: str
    place: str
    """Its file and name, with which every fault begins."""
    case_path: Path
    common: Overrides
    grid: dict[str, list[Any]]
    named: dict[str, Overrides]
    title: str | None
    notes: str
    published: Path | None
    what_ifs: dict[str, Overrides]
    warm_starts: bool

    @property
    def size(self) -> int:
        points = math.prod(map(len, self.grid.values())) if self.grid or not self.named else 0
        return points + len(self.named)

    def points(self) -> Iterator[tuple[str | None, Overrides]]:
        """Each scenario's name, if it has one, and the settings that are its own."""
        if self.grid:
            for values in product(*self.grid.values()):
                yield None, dict(zip(self.grid, values, strict=True))
        elif not self.named:
            yield "base", {}
        yield from self.named.items()


def folder_key(name: str) -> str:
    """Equal for names that some file system takes for the same folder."""
    return unicodedata.normalize("NFC", name).casefold()


def read_outlines(files: Sequence[Path], faults: list[str]) -> list[Outline]:
    """Every study that can be made out; what is wrong with any of them is added to `faults`."""
    outlines: dict[str, Outline] = {}
    for file in files:
        for name, typed in _studies(file, faults).items():
            outline = _StudyReader(file, str(name), faults).read(typed)
            if outline and (twin := outlines.setdefault(folder_key(outline.name), outline)) is not outline:
                faults.append(f"{outline.place}: would share its results folder with {twin.place}")
    if (total := sum(outline.size for outline in outlines.values())) > MAX_SCENARIOS:
        largest = max(outlines.values(), key=lambda outline: outline.size)
        faults.append(
            f"{largest.place}: its {largest.size:,} scenarios make {total:,} in all, but a run takes at most "
            f"{MAX_SCENARIOS:,}; use coarser axes, or fewer in one grid"
        )
        return []
    return list(outlines.values())


def _unknown_keys(place: str, keys: Iterable[Any], known: Sequence[str]) -> Iterator[str]:
    for key in keys:
        if key not in known:
            near = difflib.get_close_matches(str(key).lower(), known, n=1)
            advice = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(known)}"
            yield f"{place}: unknown key {key}; {advice}"


def _studies(file: Path, faults: list[str]) -> Mapping[Any, Any]:
    try:
        tree = read_yaml(file)
    except InputError as error:
        faults += error.faults
        return {}
    faults += _unknown_keys(str(file), (key for key in tree if not str(key).startswith("x-")), ["studies"])
    studies = tree.get("studies")
    if not isinstance(studies, Mapping) or not studies:
        faults.append(f"{file}: needs `studies:`, with each study indented below it as `name:` and its keys")
        return {}
    return studies


class _StudyReader:
    def __init__(self, file: Path, name: str, faults: list[str]) -> None:
        self.file, self.name, self.faults = file, name, faults
        self.place = f"{file}, study {name}"

    def read(self, typed: Any) -> Outline | None:
        if not FOLDER_NAME.fullmatch(self.name):
            self._fault("name", "it names a folder, so use up to 60 letters, digits, spaces and _ . + -")
        elif WINDOWS_DEVICE.fullmatch(self.name):
            self._fault("name", "it names a folder, and Windows keeps that name for a device; choose another")
        if not isinstance(typed, Mapping) or typed.get("case") is None:
            self._fault("case", "is missing; give the path of a case folder or workbook")
        if not isinstance(typed, Mapping):
            return None
        self.faults += _unknown_keys(self.place, typed, STUDY_KEYS)
        case_path, published = self._path(typed, "case"), self._path(typed, "published")
        common, grid = self._settings("set", typed.get("set")), self._grid(typed.get("grid"))
        named = self._named("scenarios", typed.get("scenarios"), "{tight: {dt_min: 5}}")
        what_ifs, warm_starts = self._what_ifs(typed.get("what_ifs")), typed.get("warm_starts", True)
        if not isinstance(warm_starts, bool):
            self._fault("warm_starts", f"must be true or false, not {warm_starts}")
        title, notes = self._text(typed, "title"), self._text(typed, "notes") or ""
        for key in (key for key in grid if key in common and not PERIOD_WEIGHT.fullmatch(key)):
            self._fault(f"grid, {key}", "is under `set` as well; keep one of the two")
        for key in dict.fromkeys([*grid, *(key for own in named.values() for key in own)]):
            if key.partition(".")[0] in READING_SETTINGS:
                self._fault(key, "says how the case's files are read, so it belongs under `set`")
        if case_path is None:
            return None
        return Outline(
            self.name,
            self.place,
            case_path,
            common,
            grid,
            named,
            title,
            notes,
            published,
            what_ifs,
            warm_starts,
        )

    def _fault(self, key: str, cause: str) -> None:
        self.faults.append(f"{self.place}, {key}: {cause}")

    def _text(self, typed: Mapping[str, Any], key: str) -> str | None:
        value = typed.get(key)
        if isinstance(value, Mapping | list):
            self._fault(key, "must be one piece of text")
            return None
        return None if value is None else str(value)

    def _path(self, typed: Mapping[str, Any], key: str) -> Path | None:
        text = self._text(typed, key)
        if text is None:
            return None
        for base in (Path(), self.file.parent):
            for spelling in (text, text.replace("\\", "/")):
                if os.path.exists(path := base / os.path.expanduser(spelling)):
                    return path
        self._fault(key, f"there is no {text} in the working folder or beside the config file")
        return None

    def _settings(self, key: str, typed: Any) -> Overrides:
        if typed is not None and not isinstance(typed, Mapping):
            self._fault(key, "must hold `setting: value` pairs, as in {limits.relocations: 2}")
            return {}
        settings: Overrides = {}
        for setting, value in _dotted(typed or {}):
            if setting in settings:
                self._fault(key, f"gives {setting} twice")
            settings[setting] = value
        return settings

    def _grid(self, typed: Any) -> dict[str, list[Any]]:
        grid = {}
        for key, values in self._settings("grid", typed).items():
            try:
                grid[key] = axis_values(values)
            except InputError as error:
                self._fault(f"grid, {key}", str(error))
        return grid

    def _named(self, key: str, typed: Any, example: str) -> dict[str, Overrides]:
        if isinstance(typed, list) and all(isinstance(item, Mapping) and "name" in item for item in typed):
            entries = [(item["name"], {k: v for k, v in item.items() if k != "name"}) for item in typed]
        elif typed is None or isinstance(typed, Mapping):
            entries = list((typed or {}).items())
        else:
            self._fault(key, f"must hold names with their settings, as in {example}")
            return {}
        named = {}
        for name, settings in entries:
            if str(name) in named:
                self._fault(key, f"names {name} twice")
            under_set = isinstance(settings, Mapping) and set(settings) == {"set"}
            named[str(name)] = self._settings(f"{key}, {name}", settings["set"] if under_set else settings)
        return named

    def _what_ifs(self, typed: Any) -> dict[str, Overrides]:
        what_ifs = self._named("what_ifs", typed, "{turndown: {flow: 0.8}}")
        if len(what_ifs) > MOST_WHAT_IFS:
            self._fault("what_ifs", f"lists {len(what_ifs):,}, but a study takes at most {MOST_WHAT_IFS}")
        for name, settings in what_ifs.items():
            for key in (key for key in settings if key.partition(".")[0] not in WHAT_IF_SETTINGS):
                cause = f"a what-if changes only how the plant runs: {', '.join(WHAT_IF_SETTINGS)}"
                self._fault(f"what_ifs, {name}, {key}", cause)
        return what_ifs


def _dotted(tree: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """`{limits: {budget: 1}}` as `limits.budget`. A range, or a mapping with dotted keys, stays whole."""
    for key, value in tree.items():
        inner = list(value) if isinstance(value, Mapping) else []
        if inner and not any(part in RANGE_KEYS or "." in part for part in inner):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
