# The headline: the share of size differences that was fixed at birth. docs/studies/fixed_at_birth.md has the method.
#
#   panel -> moments of each cohort's survivors -> fit -> tables and figures

FIXED = f"{DATASET}/fixed_at_birth"


rule fixed_at_birth:
    """All results of the headline study, on every data set that runs it."""
    input:
        results_of("fixed_at_birth"),


rule sample_fixed_at_birth:
    """Follow each cohort from birth, and sum its firms' log sizes into moments."""
    input:
        panel=PANEL,
        entry=ENTRY,
    output:
        moments=f"{FIXED}/moments.parquet",
        ledger=f"{FIXED}/dropped.parquet",
    log:
        log_file("fixed_at_birth", "sample"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=110),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings(
            "fixed_at_birth",
            "measures",
            "by",
            "age",
            "max_age",
            "min_firms",
            "min_cell",
            "industry_effects",
            "part_years",
            "threshold",
            "stocks",
            "shocks_by_size",
            "cohort_bands",
        ),
        unread=unread_sizes("fixed_at_birth"),
        code=code("fixed_at_birth/sample.py"),
    script:
        "../workflow/scripts/fixed_at_birth/sample.py"


rule read_moments_fixed_at_birth:
    """Read the moments from a file, for a data set that has no panel."""
    output:
        moments=f"{FIXED}/moments.parquet",
        ledger=f"{FIXED}/dropped.parquet",
    log:
        log_file("fixed_at_birth", "read_moments"),
    wildcard_constraints:
        dataset=datasets_of_kind(["moments"]),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        contents=contents_of_files("fixed_at_birth"),
        files=paths_of_files("fixed_at_birth"),
        code=code("fixed_at_birth/read_moments.py"),
    script:
        "../workflow/scripts/fixed_at_birth/read_moments.py"


rule fit_fixed_at_birth:
    """Estimate what can be foreseen and what was fixed at birth, and compare the groups."""
    input:
        moments=f"{FIXED}/moments.parquet",
    output:
        estimates=f"{FIXED}/estimates.parquet",
        curves=f"{FIXED}/curves.parquet",
        share_curves=f"{FIXED}/share_curves.parquet",
    log:
        log_file("fixed_at_birth", "fit"),
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=600, factor=20),
        runtime=scaled_by_input(base=15, factor=10),
    params:
        settings=study_settings("fixed_at_birth", "seed", "starts", "age", "max_age", "checks", "names"),
        code=code("fixed_at_birth/fit.py"),
    script:
        "../workflow/scripts/fixed_at_birth/fit.py"


rule exhibits_fixed_at_birth:
    """Draw the tables and figures of the headline study."""
    input:
        estimates=f"{FIXED}/estimates.parquet",
        moments=f"{FIXED}/moments.parquet",
        curves=f"{FIXED}/curves.parquet",
        share_curves=f"{FIXED}/share_curves.parquet",
        dropped=f"{FIXED}/dropped.parquet",
    output:
        tables=table_files(FIXED, "summary", "foreseen", "shares", "checks", "groups", "equality", "differences")
        + table_files(FIXED, "tests", "process", "treatment", "sample", "recovery"),
        figures=figure_files(
            FIXED, "groups", "cohorts", "share", "foreseen", "likelihood", "variance", "autocovariances"
        ),
    log:
        log_file("fixed_at_birth", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("fixed_at_birth"),
        code=calls("studies.fixed_at_birth.exhibits.assemble:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
