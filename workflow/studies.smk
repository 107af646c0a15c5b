# Solve every scenario of the config's studies, then tabulate and draw each study.
# config/README.md describes the config, and docs/cluster.md clusters and faults.

from snakemake.utils import min_version

min_version("9.27")


report: "captions/workflow.rst"


include: "rules/common.smk"
include: "rules/solve.smk"
include: "rules/aggregate.smk"
include: "rules/report.smk"


rule solves:
    """The solves without tables or reports. `--until solve_scenario` would stop at the first points."""
    input:
        sweep.solves(sweep.studies),


rule studies:
    input:
        collect("results/{study}/report.html", study=sweep.studies),
        # Snakemake would not remake a missing solve for a report that is there already.
        rules.solves.input,


onstart:
    sweep.start()


onsuccess:
    sweep.finish()


onerror:
    sweep.finish()
