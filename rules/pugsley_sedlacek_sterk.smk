# Pugsley, Sedláček and Sterk (2017): ex-ante heterogeneity. See docs/studies/pugsley_sedlacek_sterk.md.
#
#   panel -> cohorts -> trimming -> autocovariances and fit -> bootstrap -> estimates -> tables and figures
#                                   fit -> calibration of the structural model -> experiments -> estimates
#
# The autocovariances may also come from a file, or from the paper.

PUGSLEY = f"{DATASET}/pugsley_sedlacek_sterk"


rule pugsley_sedlacek_sterk:
    """All results of Pugsley, Sedláček and Sterk (2017), on every data set that runs it."""
    input:
        results_of("pugsley_sedlacek_sterk"),


rule cohorts_pugsley_sedlacek_sterk:
    """Date each firm's birth, and give every row its cohort and its age."""
    input:
        panel=PANEL,
    output:
        cohorts=f"{PUGSLEY}/cohorts.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "cohorts"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=140),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("pugsley_sedlacek_sterk", "measure", "by"),
        unread=unread_sizes("pugsley_sedlacek_sterk"),
        code=code("pugsley_sedlacek_sterk/cohorts.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/cohorts.py"


rule sample_pugsley_sedlacek_sterk:
    """Trim the cohorts to the ages in use, and compute mean size and the exit rate at each age."""
    input:
        cohorts=f"{PUGSLEY}/cohorts.parquet",
    output:
        sample=f"{PUGSLEY}/sample.parquet",
        profiles=f"{PUGSLEY}/panel_profiles.parquet",
        ledger=f"{PUGSLEY}/dropped.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "sample"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=140),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("pugsley_sedlacek_sterk", "measure", "max_age", "min_firms"),
        code=code("pugsley_sedlacek_sterk/sample.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/sample.py"


rule fit_pugsley_sedlacek_sterk:
    """Compute the autocovariances of log size by age, and fit each size process to them."""
    input:
        sample=if_panel(f"{PUGSLEY}/sample.parquet"),
        profiles=if_panel(f"{PUGSLEY}/panel_profiles.parquet"),
        ledger=if_panel(f"{PUGSLEY}/dropped.parquet"),
    output:
        moments=f"{PUGSLEY}/moments.parquet",
        profiles=f"{PUGSLEY}/profiles.parquet",
        fits=f"{PUGSLEY}/fits.parquet",
        processes=f"{PUGSLEY}/processes.parquet",
        moments_csv=f"{PUGSLEY}/autocovariances.csv",
        profiles_csv=f"{PUGSLEY}/profiles.csv",
    log:
        log_file("pugsley_sedlacek_sterk", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=70),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("pugsley_sedlacek_sterk", "max_age", "min_firms", "timing"),
        printed=if_published("pugsley_sedlacek_sterk"),
        contents=contents_of_files("pugsley_sedlacek_sterk"),
        files=paths_of_files("pugsley_sedlacek_sterk"),
        code=code("pugsley_sedlacek_sterk/fit.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/fit.py"


rule bootstrap_pugsley_sedlacek_sterk:
    """Refit the size processes to one shard of bootstrap samples of firms."""
    input:
        sample=f"{PUGSLEY}/sample.parquet",
    output:
        draws=f"{PUGSLEY}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "bootstrap", "{first}-{last}"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=60),
        runtime=scaled_by_input(base=60, factor=0.1),
    params:
        settings=study_settings("pugsley_sedlacek_sterk", "seed", "min_firms"),
        code=code("pugsley_sedlacek_sterk/bootstrap.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/bootstrap.py"


rule calibrate_pugsley_sedlacek_sterk:
    """Calibrate the structural model from one starting value."""
    input:
        moments=f"{PUGSLEY}/moments.parquet",
        profiles=f"{PUGSLEY}/profiles.parquet",
    output:
        calibration=f"{PUGSLEY}/calibration/{{start}}.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "calibrate", "{start}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=30, factor=10),
    params:
        settings=study_settings(
            "pugsley_sedlacek_sterk",
            "seed",
            "calibrate_to",
            "has_profiles",
            "discount",
            "substitution",
            "entry_cost_ratio",
            "weights",
            "timing",
        ),
        printed=if_published("pugsley_sedlacek_sterk"),
        code=code("pugsley_sedlacek_sterk/calibrate.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/calibrate.py"


rule experiments_pugsley_sedlacek_sterk:
    """Measure selection and vary the entry cost, in the best calibration of each economy."""
    input:
        moments=f"{PUGSLEY}/moments.parquet",
        profiles=f"{PUGSLEY}/profiles.parquet",
        starts=numbered_files(f"{PUGSLEY}/calibration", "pugsley_sedlacek_sterk", count="calibrations"),
    output:
        economies=f"{PUGSLEY}/economies.parquet",
        curves=f"{PUGSLEY}/curves.parquet",
        starts=f"{PUGSLEY}/starts.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "experiments"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=2000, factor=10),
        runtime=scaled_by_input(base=30, factor=10),
    params:
        settings=study_settings(
            "pugsley_sedlacek_sterk", "calibrate_to", "entry_cost_multiples", "timing", "has_profiles"
        ),
        printed=if_published("pugsley_sedlacek_sterk"),
        code=code("pugsley_sedlacek_sterk/experiments.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/experiments.py"


rule estimates_pugsley_sedlacek_sterk:
    """Join the size processes, their bootstrap intervals and the structural model's results."""
    input:
        economies=f"{PUGSLEY}/economies.parquet",
        fits=f"{PUGSLEY}/fits.parquet",
        moments=f"{PUGSLEY}/moments.parquet",
        draws=if_panel(shards(f"{PUGSLEY}/bootstrap", "pugsley_sedlacek_sterk")),
        entry=if_panel(ENTRY),
    output:
        estimates=f"{PUGSLEY}/estimates.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "estimates"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("pugsley_sedlacek_sterk/estimates.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/estimates.py"


rule comparisons_pugsley_sedlacek_sterk:
    """Recompute Pugsley, Sedláček and Sterk's derived numbers from their printed estimates."""
    output:
        comparisons=f"{PUGSLEY}/comparisons.parquet",
        tables=table_files(PUGSLEY, "readings"),
    log:
        log_file("pugsley_sedlacek_sterk", "comparisons"),
    wildcard_constraints:
        dataset=datasets_of_kind(["published"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        published=published("pugsley_sedlacek_sterk"),
        code=code("pugsley_sedlacek_sterk/comparisons.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/comparisons.py"


rule exhibits_pugsley_sedlacek_sterk:
    """Draw the tables and figures of Pugsley, Sedláček and Sterk (2017)."""
    input:
        estimates=f"{PUGSLEY}/estimates.parquet",
        moments=f"{PUGSLEY}/moments.parquet",
        profiles=f"{PUGSLEY}/profiles.parquet",
        processes=f"{PUGSLEY}/processes.parquet",
        starts=f"{PUGSLEY}/starts.parquet",
        curves=f"{PUGSLEY}/curves.parquet",
        dropped=if_panel(f"{PUGSLEY}/dropped.parquet"),
    output:
        tables=table_files(
            PUGSLEY,
            "summary",
            "sample",
            "table_1",
            "ex_ante_share",
            "intervals",
            "table_2",
            "selection",
            "calibration",
            "simple_cases",
        ),
        figures=figure_files(PUGSLEY, *numbered("figure", 8), "simple_cases"),
    log:
        log_file("pugsley_sedlacek_sterk", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("pugsley_sedlacek_sterk"),
        code=calls("studies.pugsley_sedlacek_sterk.exhibits.assemble:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
