FIXED = f"{DATASET}/fixed_at_birth"
FIXED_TABLES = table_files(FIXED, "summary", "shares", "checks", "tests", "process", "treatment", "sample")
FIXED_FIGURES = figure_files(FIXED, "share", "variance", "autocovariances")
FIXED_RECOVERY = table_files(FIXED, "recovery")
FIXED_AGGREGATES = [f"{FIXED}/{name}.parquet" for name in ("estimates", "curves", "dropped")]

STUDY_RESULTS["fixed_at_birth"] = results_by_source(
    "fixed_at_birth",
    panel=[f"{FIXED}/estimates.parquet", *FIXED_TABLES[:3], *FIXED_FIGURES, *FIXED_TABLES[3:]],
    simulation=FIXED_RECOVERY,
)


rule fixed_at_birth:
    input:
        lambda wildcards: study_targets("fixed_at_birth"),


rule sample_fixed_at_birth:
    """The one pass over the firms' histories."""
    input:
        panel=PANEL,
        entry=ENTRY,
    output:
        moments=f"{FIXED}/moments.parquet",
        ledger=f"{FIXED}/dropped.parquet",
    log:
        log_file("fixed_at_birth", "sample"),
    wildcard_constraints:
        dataset=datasets_from(*set(SOURCES) - {"moments"}),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=110),
        runtime=scaled_by_input(base=10, factor=0.03),
    params:
        settings=step_settings("fixed_at_birth", "sample"),
        code=code("fixed_at_birth/sample.py"),
    script:
        "../workflow/scripts/fixed_at_birth/sample.py"


rule read_moments_fixed_at_birth:
    """Exported moments in the place of that pass."""
    output:
        moments=f"{FIXED}/moments.parquet",
        ledger=f"{FIXED}/dropped.parquet",
    log:
        log_file("fixed_at_birth", "sample"),
    wildcard_constraints:
        dataset=datasets_from("moments"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=0),
        runtime=scaled_by_input(base=10, factor=0),
    params:
        contents=lambda wildcards: content(dataset_of(wildcards).moments),
        path=lambda wildcards, input: str(dataset_of(wildcards).moments),
        code=code("fixed_at_birth/read_moments.py"),
    script:
        "../workflow/scripts/fixed_at_birth/read_moments.py"


rule fit_fixed_at_birth:
    """The global search, the intervals, the tests and the checks."""
    input:
        moments=f"{FIXED}/moments.parquet",
    output:
        estimates=f"{FIXED}/estimates.parquet",
        curves=f"{FIXED}/curves.parquet",
    log:
        log_file("fixed_at_birth", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=600, factor=20),
        runtime=scaled_by_input(base=15, factor=10),
    params:
        settings=step_settings("fixed_at_birth", "fit"),
        code=calls("studies.fixed_at_birth.groups:fit_groups"),
    script:
        "../workflow/scripts/step.py"


rule exhibits_fixed_at_birth:
    input:
        FIXED_AGGREGATES,
    output:
        tables=FIXED_TABLES + FIXED_RECOVERY,
        figures=FIXED_FIGURES,
    log:
        log_file("fixed_at_birth", "exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=10, factor=1),
    params:
        context=context("fixed_at_birth"),
        code=calls("studies.fixed_at_birth.release:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
