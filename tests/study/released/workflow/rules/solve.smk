rule solve_scenario:
    """One distinct scenario. `job` is a hash of its case, its settings and the model's code."""
    output:
        f"{JOBS}/{{job}}/{DONE}",
    log:
        f"{JOBS}/{{job}}/{LOG}",
    benchmark:
        f"{JOBS}/{{job}}/benchmark.tsv"
    # Inside a cluster job, a retry would get no more memory or time.
    retries: SOLVE_ATTEMPTS if workflow.is_main_process else 0
    conda:
        conda_environment
    threads: lambda wildcards: sweep.case(wildcards.job).settings.solver.threads
    resources:
        mem_mb=lambda wildcards, attempt: memory_mb(sweep.case(wildcards.job), attempt),
        runtime=lambda wildcards, attempt: runtime_minutes(sweep.case(wildcards.job), attempt),
        # As text, because a group would add up a number.
        attempt=lambda wildcards, attempt: f"--attempt={attempt}",
    shell:
        "python3 -m henmodel step solve {wildcards.job} --threads={threads} {resources.attempt}"
