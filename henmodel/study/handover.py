"""Hands the plan to the jobs, so that none reads the config again or sees a file edited in mid-run."""

import os
import pickle
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from henmodel.case.case import Case

if TYPE_CHECKING:
    from henmodel.study.plan import PlannedStudy, SweepPlan

FOLDER = Path(".snakemake", "henmodel")


def hand_over(plan: "SweepPlan") -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    for key, case in plan.cases.items():
        if not _path("job", key).exists():
            _put(_path("job", key), case)
    for key, starts in plan.starts.items():
        _put(_path("starts", key), starts)
    for name, planned in plan.studies.items():
        _put(_path("study", name), planned)


@cache
def handed_case(key: str) -> Case:
    return cast(Case, pickle.loads(_path("job", key).read_bytes()))


def handed_starts(key: str) -> tuple[str, ...]:
    path = _path("starts", key)
    return cast(tuple[str, ...], pickle.loads(path.read_bytes())) if path.exists() else ()


def handed_study(name: str) -> "PlannedStudy":
    return cast("PlannedStudy", pickle.loads(_path("study", name).read_bytes()))


def _path(kind: str, name: str) -> Path:
    return FOLDER / f"{kind}-{name}.pickle"


def _put(path: Path, value: Any) -> None:
    partial = FOLDER / f"partial-{os.getpid()}"
    try:
        partial.write_bytes(pickle.dumps(value))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
