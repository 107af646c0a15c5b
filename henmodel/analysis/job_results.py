"""What each scenario's own job found."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.errors import HenmodelError
from henmodel.inputs.load import CaseFiles
from henmodel.results.store import read_result
from henmodel.study.config import Scenario, Study
from henmodel.study.jobs import STARTS


@dataclass(frozen=True)
class JobResult:
    scenario: Scenario
    folder: Path
    case: Case
    networks: tuple[Network, ...] = ()
    failed: bool = False
    unreadable: str = ""
    """Why the job's folder can't be read, if it can't."""

    @property
    def started_from(self) -> int:
        """How many other jobs' networks it started from."""
        starts = self.folder / STARTS
        return len(starts.read_bytes().split()) if starts.exists() else 0


class _Shared:
    """Scenarios differ in little, so one copy of each equal part saves most of their memory."""

    def __init__(self) -> None:
        self._seen: dict[Hashable, Any] = {}

    def one(self, part: Any) -> Any:
        return self._seen.setdefault(part, part)

    def case(self, case: Case) -> Case:
        parts = ("streams", "utilities", "today", "hardware", "periods", "survey")
        return replace(case, **{name: self.one(getattr(case, name)) for name in parts})


def read_jobs(study: Study, job_folders: Mapping[str, Path]) -> list[JobResult]:
    """A missing or damaged folder is a failed job: it must not cost the others their results."""
    case_files = cache(lambda: CaseFiles.read(study.case_path, study.scenarios[0].overrides))
    shared, jobs = _Shared(), []
    for scenario in study.scenarios:
        folder = Path(job_folders[scenario.id])
        try:
            record = read_result(folder).record
        except HenmodelError as error:
            case = shared.case(case_files().case(scenario.overrides))
            jobs.append(JobResult(scenario, folder, case, failed=True, unreadable=str(error)))
        else:
            networks = tuple(map(shared.one, record.networks))
            jobs.append(
                JobResult(scenario, folder, shared.case(record.case), networks, record.status == "error")
            )
    return jobs
