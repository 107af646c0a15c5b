import re

from snakemake.settings.types import DeploymentMethod

from henmodel.study.jobs import DONE, JOBS, LOG
from henmodel.study.resources import SOLVE_ATTEMPTS, memory_mb, runtime_minutes
from henmodel.study.sweep import Sweep

sweep = Sweep(workflow)


def conda_environment(wildcards):
    """The one that environment.yml makes. Naming it without --sdm conda would still call conda."""
    return "henmodel" if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method else None


wildcard_constraints:
    job="[0-9a-f]+",
    study="|".join(map(re.escape, sweep.studies)) or "(?!)",
