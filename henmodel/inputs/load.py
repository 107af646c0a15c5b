"""Read a case from its files."""

import copy
import csv
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from henmodel.case.case import Case, Hardware
from henmodel.case.network import Exchanger, Network, staged_pipes
from henmodel.case.settings import Settings
from henmodel.case.streams import Segment, Stream, Utility
from henmodel.errors import InputError
from henmodel.inputs.yaml_text import read_yaml


def _rows(path: Path) -> list[dict[str, Any]]:
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def _settings(tree: dict[str, Any], overrides: Mapping[str, Any] | None) -> Settings:
    for key, value in (overrides or {}).items():
        *parents, leaf = key.split(".")
        section = tree
        for parent in parents:
            section[parent] = dict(section.get(parent) or {})
            section = section[parent]
        section[leaf] = value
    try:
        return Settings.model_validate(tree)
    except ValidationError as error:
        raise InputError(*(f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())) from None


def _priced(case: Case, settings: Settings) -> Case:
    utilities = {
        name: replace(u, price_per_kw_yr=settings.prices.get(name, u.price_per_kw_yr))
        for name, u in case.utilities.items()
    }
    return replace(case, utilities=utilities, settings=settings)


@dataclass(frozen=True)
class CaseFiles:
    paths: tuple[Path, ...]
    _tree: dict[str, Any]
    _case: Case

    @classmethod
    def read(cls, path: str | Path) -> "CaseFiles":
        folder = Path(path)
        if not (folder / "case.yaml").exists():
            raise InputError(f"{folder}: there is no case here")
        streams = {}
        for name, group in groupby(_rows(folder / "streams.csv"), lambda row: row["stream"]):
            values = [[float(r[k]) for k in ("t_in_c", "t_out_c", "cp_kw_k", "h_kw_m2k")] for r in group]
            segments = tuple(Segment(a, b, abs(a - b) * cp, h) for a, b, cp, h in values)
            streams[name] = Stream(name, "hot" if values[0][0] > values[0][1] else "cold", segments)
        utilities = {
            r["utility"]: Utility(
                r["utility"],
                r["kind"],
                *(float(r[k]) for k in ("t_in_c", "t_out_c", "h_kw_m2k", "price_per_kw_yr")),
            )
            for r in _rows(folder / "utilities.csv")
        }
        rows = _rows(folder / "exchangers.csv")
        duties = {r["exchanger"]: float(r["duty_kw"]) for r in rows}
        for name, stream in streams.items():
            on = [r for r in rows if r[stream.kind] == name]
            for r in [r for r in on if r["hot"] in utilities or r["cold"] in utilities][-1:]:
                duties[r["exchanger"]] += stream.duty_kw - sum(duties[r["exchanger"]] for r in on)
        units = {n: Exchanger(n, r["hot"], r["cold"], duties[n]) for r in rows for n in [r["exchanger"]]}
        pipes = []
        for name, stream in streams.items() if rows else ():
            stages: dict[int, list[Exchanger]] = {}
            for r in rows:
                if r[stream.kind] == name:
                    stages.setdefault(int(r[f"{stream.kind}_order"]), []).append(units[r["exchanger"]])
            pipes += staged_pipes(name, [stages[k] for k in sorted(stages)])
        hardware = {
            r["exchanger"]: Hardware(
                float(r["area_m2"]),
                int(r.get("shells") or 1),
                r.get("relocatable") != "false",
                *(float(r[k]) if r.get(k) else None for k in ("add_fraction", "reduce_fraction")),
            )
            for r in rows
        }
        tree = read_yaml(folder / "case.yaml")
        today = Network(tuple(units.values()), tuple(pipes))
        case = Case(folder.resolve().name, streams, utilities, today, hardware, _settings(tree, None))
        return cls(tuple(sorted([*folder.glob("*.csv"), folder / "case.yaml"])), tree, case)

    def case(self, overrides: Mapping[str, Any] | None = None) -> Case:
        return _priced(self._case, _settings(copy.copy(self._tree), overrides))


def load_case(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    return CaseFiles.read(path).case(overrides)


def with_settings(case: Case, overrides: Mapping[str, Any]) -> Case:
    return _priced(case, _settings(case.settings.model_dump(warnings=False), overrides))
