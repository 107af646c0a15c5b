"""A solve job: its name, and where its files are. Paths are relative to the working folder."""

from functools import cache
from pathlib import Path

from henmodel.case.case import Case
from henmodel.results.files import digest
from henmodel.results.record import input_hash

RESULTS = Path("results")
JOBS = RESULTS / ".jobs"
"""One store for all studies, so that a scenario which two of them share is solved once."""
DONE = "done"
"""What Snakemake tracks. It deletes the outputs of a whole failed group, which must cost no result."""
LOG = "solve.log"
STARTS = "starts.txt"
"""A line for each job whose network this one started from."""
RETRIED = JOBS / "retried.txt"
"""A line for each time a job was marked as not done. Snakemake takes a missing input for no change."""
FAILURES = Path("logs", "failures.txt")
"""In a study's folder: a line for each of its `error` rows."""
KEY_LENGTH = 16

MODEL_CODE = ("case", "network", "milp", "refine", "ceiling", "advice", "engine", "results")
ANALYSIS_CODE = ("analysis",)
REPORT_CODE = ("report", "display.py")


@cache
def code_hash(packages: tuple[str, ...]) -> str:
    """Snakemake does not notice a change in an imported module, so we hash the sources."""
    root = Path(__file__).parents[1]
    files = sorted(
        path
        for package in packages
        for pattern in (package, f"{package}/**/*.py", f"{package}/templates/*.*")
        for path in root.glob(pattern)
        if path.is_file() and not path.name.startswith(".")
    )
    return digest("".join(digest(path.read_bytes()) for path in files).encode())


def job_key(case: Case) -> str:
    """Changes with anything that could change the job's result, so a stored result is never stale."""
    parts = (code_hash(MODEL_CODE), input_hash(case), case.name)
    return digest("\n".join(parts).encode(errors="backslashreplace"))[:KEY_LENGTH]


def warm_key(key: str) -> str:
    """The same scenario's job when it starts from others' networks, which may end elsewhere."""
    return digest(f"{key} warm".encode())[:KEY_LENGTH]


def is_done(key: str) -> bool:
    return (JOBS / key / DONE).exists()
