rule report:
    """Write the answers, the scorecard, the macros, the estimates as CSV, and one page with every table and figure."""
    input:
        planned_results,
    output:
        report=f"{RESULTS}report.html",
        plan=RESULTS + PLAN_FILE,
        failures=RESULTS + FAILURES_FILE,
        macros=RESULTS + MACROS_FILE,
        estimates=estimates_as_csv(),
        tables=table_files(RESULTS + OVERVIEW, *OVERVIEW_TABLES),
        figures=figure_files(RESULTS + OVERVIEW, OVERVIEW_FIGURE, HEADLINE_FIGURE),
    log:
        f"{RESULTS}logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000),
        runtime=scaled_by_input(base=15),
    params:
        plan=lambda wildcards: planned_run().model_dump(mode="json"),
        exhibits={name: published(name).get("exhibits") for name in studies()},
        code=code(
            "report.py",
            *(PACKAGE / "overview").glob("page.*"),
            *modules_of(studies(), "study", "answer", "exhibits/headline"),
        ),
    script:
        "../workflow/scripts/report.py"


rule no_failures:
    """Fail, once the report is there, if a group's fit broke down."""
    input:
        RESULTS + FAILURES_FILE,
    output:
        f"{RESULTS}{OVERVIEW}/no_failures",
    log:
        f"{RESULTS}logs/no_failures.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=100,
        runtime=1,
    params:
        code=code("no_failures.py"),
    script:
        "../workflow/scripts/no_failures.py"


onstart:
    before_jobs(workflow, CONFIG.datasets, RESULTS)
    watch_jobs(workflow, planned_run(), RESULTS)


onerror:
    report_what_finished(workflow, planned_run(), RESULTS)
