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
    params:
        version=lambda wildcards: sweep.tables_version(wildcards.study),
    shell:
        "python3 -m henmodel step aggregate {wildcards.study:q} 2>&1 | tee {log:q} >&2"
