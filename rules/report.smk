# The answers, the scorecard, and one page with every table and figure.
use rule script as report with:
    input:
        lambda wildcards: [RESULTS + file for part in planned_parts() for file in part.files],
    output:
        report=f"{RESULTS}report.html",
        plan=RESULTS + PLAN_FILE,
        failures=RESULTS + FAILURES_FILE,
        tables=table_files(RESULTS + OVERVIEW, *OVERVIEW_TABLES),
        figures=figure_files(RESULTS + OVERVIEW, OVERVIEW_FIGURE, HEADLINE_FIGURE),
    log:
        f"{RESULTS}logs/report.log",
    localrule: True
    params:
        plan=lambda wildcards: planned_run().model_dump(mode="json"),
        exhibits={name: published(name).get("exhibits") for name in studies()},
        code=code(
            "report.py",
            *(PACKAGE / "overview").glob("page.*"),
            *modules_of(studies(), "study", "answer", "exhibits/headline"),
        ),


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
    shell:
        "tee {log:q} < {input:q} >&2 && test ! -s {input:q} && touch {output:q}"


onstart:
    before_jobs(workflow, CONFIG.datasets, RESULTS)
    watch_jobs(workflow, planned_run(), RESULTS)


onerror:
    report_what_finished(workflow, planned_run(), RESULTS)
