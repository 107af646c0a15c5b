import re
import sys

from snakemake.settings.types import DeploymentMethod

from henmodel.study.jobs import DONE, JOBS, LOG
from henmodel.study.resources import SOLVE_ATTEMPTS, memory_mb, runtime_minutes
from henmodel.study.sweep import Sweep

sweep = Sweep(workflow, warm_starts=True)
uses_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
# The rules take this as a resource: a parameter would have everything solved again when Python moves.
python = "python" if uses_conda else sys.executable


def conda_environment(wildcards):
    """The one that environment.yml makes. Naming it without --sdm conda would still call conda."""
    return "henmodel" if uses_conda else None


wildcard_constraints:
    job="[0-9a-f]+",
    study="|".join(map(re.escape, sweep.studies)) or "(?!)",
