import re

from henmodel.study.jobs import DONE, JOBS, LOG
from henmodel.study.resources import SOLVE_ATTEMPTS, memory_mb, runtime_minutes
from henmodel.study.sweep import Sweep

sweep = Sweep(workflow)

# The environment that environment.yml makes; it is used only with --sdm conda.
CONDA_ENVIRONMENT = "henmodel"


wildcard_constraints:
    job="[0-9a-f]+",
    study="|".join(map(re.escape, sweep.studies)) or "(?!)",
