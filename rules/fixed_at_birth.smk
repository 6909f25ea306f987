# The headline: the share of size differences that was fixed at birth. docs/studies/fixed_at_birth.md has the method.
#
#   panel -> moments of each cohort's survivors -> fit -> estimates -> tables and figures
#   panel -> each variant's own moments and fit -> estimates
#   panel and fit -> forecasts
#
# On a large panel, the way from the panel to the firms' histories has steps of its own:
#
#   panel -> outline -> histories, a job for every few blocks of firms -> moments, and forecasts
#   moments -> the fits of some groups and measures in each job -> fit, which joins and compares them

FIXED = f"{DATASET}/fixed_at_birth"


rule fixed_at_birth:
    """All results of the headline study, on every data set that runs it."""
    input:
        results_of("fixed_at_birth"),


rule outline_fixed_at_birth:
    """Count a large panel's sizes, zeros and births by year, for the blocks of the headline study."""
    input:
        panel=PANEL,
    output:
        outline=f"{FIXED}/outline.parquet",
    log:
        log_file("fixed_at_birth", "outline"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_block(base=700),
        runtime=scaled_by_input(base=15, factor=0.05),
    params:
        settings=study_settings("fixed_at_birth", "measures"),
        unread=unread_sizes("fixed_at_birth"),
        code=code("fixed_at_birth/outline.py"),
    script:
        "../workflow/scripts/fixed_at_birth/outline.py"


rule histories_fixed_at_birth:
    """Turn some blocks of a large panel into one row for each firm, with its log sizes by age."""
    input:
        panel=PANEL,
        outline=f"{FIXED}/outline.parquet",
    output:
        histories=f"{FIXED}/histories/{{part}}-of-{{parts}}.parquet",
    log:
        log_file("fixed_at_birth", "histories", "{part}-of-{parts}"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_block(base=800),
        runtime=scaled_by_input(base=15, factor=0.05),
    params:
        settings=study_settings(
            "fixed_at_birth", "measures", "by", "max_age", "industry_effects", "controls", "weights"
        ),
        unread=unread_sizes("fixed_at_birth"),
        code=code("fixed_at_birth/histories.py"),
    script:
        "../workflow/scripts/fixed_at_birth/histories.py"


rule sample_fixed_at_birth:
    """Follow each cohort from birth, and sum its firms' log sizes into moments."""
    input:
        panel=PANEL,
        entry=ENTRY,
        outline=if_in_blocks(f"{FIXED}/outline.parquet"),
        histories=block_files(f"{FIXED}/histories"),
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
        mem_mb=scaled_by_block(base=600, factor=60),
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
            "controls",
            "weights",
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


rule some_fits_fixed_at_birth:
    """Fit some of the groups and measures of a large panel."""
    input:
        moments=f"{FIXED}/moments.parquet",
    output:
        estimates=f"{FIXED}/fits/estimates/{{part}}-of-{{parts}}.parquet",
        curves=f"{FIXED}/fits/curves/{{part}}-of-{{parts}}.parquet",
        share_curves=f"{FIXED}/fits/share_curves/{{part}}-of-{{parts}}.parquet",
    log:
        log_file("fixed_at_birth", "fits", "{part}-of-{parts}"),
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=600, factor=20),
        runtime=scaled_by_input(base=15, factor=10),
    params:
        settings=study_settings("fixed_at_birth", "seed", "starts", "age", "max_age", "checks"),
        code=code("fixed_at_birth/some_fits.py"),
    script:
        "../workflow/scripts/fixed_at_birth/some_fits.py"


rule fit_fixed_at_birth:
    """Estimate what can be foreseen and what was fixed at birth, and compare the groups."""
    input:
        moments=f"{FIXED}/moments.parquet",
        estimates=block_files(f"{FIXED}/fits/estimates", fit_jobs),
        curves=block_files(f"{FIXED}/fits/curves", fit_jobs),
        share_curves=block_files(f"{FIXED}/fits/share_curves", fit_jobs),
    output:
        estimates=f"{FIXED}/main_estimates.parquet",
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


rule variant_fixed_at_birth:
    """Run the headline study again under one variant's settings and rows."""
    input:
        panel=PANEL,
        entry=ENTRY,
    output:
        estimates=f"{FIXED}/variants/{{variant}}.parquet",
    log:
        log_file("fixed_at_birth", "variant", "{variant}"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_block(base=600, factor=80),
        runtime=scaled_by_input(base=30, factor=0.1),
    params:
        unread=unread_sizes("fixed_at_birth"),
        settings=variant_settings,
        code=code("fixed_at_birth/variant.py"),
    script:
        "../workflow/scripts/fixed_at_birth/variant.py"


rule estimates_fixed_at_birth:
    """Put the answers of the headline study's variants under its main estimates."""
    input:
        estimates=f"{FIXED}/main_estimates.parquet",
        variants=variant_files(f"{FIXED}/variants"),
    output:
        estimates=f"{FIXED}/estimates.parquet",
    log:
        log_file("fixed_at_birth", "estimates"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("fixed_at_birth/estimates.py"),
    script:
        "../workflow/scripts/fixed_at_birth/estimates.py"


rule forecast_fixed_at_birth:
    """Forecast each young firm's size, and check such forecasts on cohorts that are left out."""
    input:
        panel=PANEL,
        estimates=f"{FIXED}/main_estimates.parquet",
        outline=if_in_blocks(f"{FIXED}/outline.parquet"),
        histories=block_files(f"{FIXED}/histories"),
    output:
        forecasts=f"{FIXED}/forecasts.parquet",
        checks=f"{FIXED}/forecast_checks.parquet",
    log:
        log_file("fixed_at_birth", "forecast"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_block(base=600, factor=60),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings(
            "fixed_at_birth",
            "measures",
            "by",
            "cohort_bands",
            "max_age",
            "min_firms",
            "industry_effects",
            "controls",
            "weights",
        ),
        unread=unread_sizes("fixed_at_birth"),
        code=code("fixed_at_birth/forecast.py"),
    script:
        "../workflow/scripts/fixed_at_birth/forecast.py"


rule exhibits_fixed_at_birth:
    """Draw the tables and figures of the headline study."""
    input:
        estimates=f"{FIXED}/estimates.parquet",
        moments=f"{FIXED}/moments.parquet",
        curves=f"{FIXED}/curves.parquet",
        share_curves=f"{FIXED}/share_curves.parquet",
        dropped=f"{FIXED}/dropped.parquet",
        forecast_checks=if_forecasts(f"{FIXED}/forecast_checks.parquet"),
    output:
        tables=table_files(
            FIXED, "summary", "table_1", "foreseen", "shares", "checks", "groups", "equality", "differences"
        )
        + table_files(
            FIXED, "controls", "variants", "forecasts", "tests", "process", "treatment", "sample", "recovery"
        ),
        figures=figure_files(
            FIXED, "groups", "cohorts", "share", "foreseen", "likelihood", "variance", "autocovariances"
        )
        + figure_files(FIXED, "variants", "calibration"),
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
