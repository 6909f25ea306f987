rule report:
    """One page with every table and figure."""
    input:
        report_inputs,
    output:
        report=RESULTS + "report.html",
    log:
        RESULTS + "logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    params:
        sections=lambda wildcards: report_sections(),
        run={"seed": CONFIG.seed, "effort": CONFIG.effort},
        code=code("report/report.py", PACKAGE / "report" / "page.html"),
    script:
        "../workflow/scripts/report/report.py"
