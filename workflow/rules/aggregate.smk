rule aggregate_study:
    """Pool a study's networks, and write its tables and each scenario's folder."""
    input:
        lambda wildcards: sweep.solves([wildcards.study]),
    output:
        "results/{study}/scenarios.parquet",
        "results/{study}/study.json",
    log:
        "results/{study}/logs/aggregate.log",
    localrule: True
    conda:
        conda_environment
    resources:
        mem_mb=2000,
        python=python,
    params:
        version=lambda wildcards: sweep.tables_version(wildcards.study),
    shell:
        "{resources.python:q} -m henmodel step aggregate {wildcards.study:q} --log {log:q}"
