"""Snakemake's `--groups`, for solves that wait for one another."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Any

SOLVE_RULE = "solve_scenario"


@dataclass(frozen=True)
class _GroupUnlessWaitedFor:
    """Snakemake calls this for each job's group, and passes its text on to cluster jobs."""

    name: str
    waited_for: Container[str]

    def __call__(self, wildcards: Any) -> str | None:
        return None if wildcards.job in self.waited_for else self.name

    def __str__(self) -> str:
        return self.name


def keep_out_of_groups(workflow: Any, waited_for: Container[str]) -> None:
    """Linked jobs of one group go into one cluster job, which would then hold the whole grid.

    Snakemake has its groups only once the Snakefile is read, so an input function must call this.
    """
    groups = getattr(workflow.group_settings, "overwrite_groups", {})
    if isinstance(name := groups.get(SOLVE_RULE), str):
        group = _GroupUnlessWaitedFor(name, waited_for)
        workflow.group_settings.overwrite_groups = {**groups, SOLVE_RULE: group}
