"""`henmodel.json`: all that a result's tables are derived from, and where it came from."""

import json
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata

from pydantic import BaseModel, TypeAdapter

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import CeilingFigures, MilpFigures, Solution, Status
from henmodel.results.files import Index, digest

PACKAGES = ("henmodel", "pyomo", "highspy", "numpy", "scipy", "numba")
SOLVER_PACKAGES = {"gurobi": "gurobipy", "cplex": "cplex", "xpress": "xpress", "scip": "pyscipopt"}
CASE_AS_DATA = TypeAdapter(Case)


class Provenance(BaseModel, frozen=True):
    input_hash: str
    versions: dict[str, str]
    solver: str
    seed: int
    network_from: str | None = None
    """In a study, the scenario whose job found the network, if it is not this one's own best."""


class Record(Index, frozen=True):
    provenance: Provenance
    status: Status
    message: str
    seconds: float
    time_limit_reached: bool
    milp: MilpFigures
    turnarounds: int
    """How many steps the folder holds."""
    case: Case
    networks: tuple[Network, ...]
    """The best, then its alternatives."""
    ceiling: CeilingFigures = CeilingFigures()
    base: Case | None = None
    """For a simulation: the plant that it is compared with."""

    def solution(self, baseline: Baseline, networks: int) -> Solution:
        """The solution that was stored, with so many of its networks rated afresh."""
        assessed = filter(None, (assess(baseline, network) for network in self.networks[:networks]))
        return Solution(
            self.status,
            tuple(assessed),
            self.milp,
            self.seconds,
            self.time_limit_reached,
            self.message,
            self.ceiling,
        )


def input_hash(case: Case) -> str:
    """The same for the same plant and settings, whatever files they were read from."""
    data = CASE_AS_DATA.dump_python(case, mode="json", exclude={"name", "warnings"})
    return digest(json.dumps(data, sort_keys=True).encode())


@cache
def _versions(solver: str) -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in (*PACKAGES, *(p for name, p in SOLVER_PACKAGES.items() if name in solver)):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def provenance_of(case: Case) -> Provenance:
    solver = case.settings.solver
    return Provenance(
        input_hash=input_hash(case), versions=_versions(solver.name), solver=solver.name, seed=solver.seed
    )
