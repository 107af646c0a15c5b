rule report_study:
    """Draw a study's figures, and write its report and workbook."""
    input:
        tables=rules.aggregate_study.output,
        published=lambda wildcards: sweep.published(wildcards.study),
    output:
        report(
            "results/{study}/report.html",
            category="{study}",
            labels={"result": "Report"},
        ),
        report(
            "results/{study}/roi_vs_investment.png",
            category="{study}",
            labels={"result": "ROI against investment"},
        ),
        report(
            "results/{study}/marginal_roi.png",
            category="{study}",
            labels={"result": "Marginal ROI"},
        ),
        report(
            "results/{study}/tables.xlsx",
            category="{study}",
            labels={"result": "Tables"},
        ),
    log:
        "results/{study}/logs/report.log",
    localrule: True
    conda:
        conda_environment
    resources:
        mem_mb=2000,
        python=python,
    params:
        version=lambda wildcards: sweep.report_version(wildcards.study),
    shell:
        "{resources.python:q} -m henmodel step report {wildcards.study:q} --log {log:q}"
