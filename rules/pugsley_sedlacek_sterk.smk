PUGSLEY = f"{DATASET}/pugsley_sedlacek_sterk"
PUGSLEY_TABLES = table_files(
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
)
PUGSLEY_FIGURES = figure_files(PUGSLEY, *(f"figure_{number}" for number in range(1, 9)), "simple_cases")
PUGSLEY_READINGS = table_files(PUGSLEY, "readings")
PUGSLEY_FILES = [f"{PUGSLEY}/{name}" for name in ("estimates.parquet", "autocovariances.csv", "profiles.csv")]

STUDY_RESULTS["pugsley_sedlacek_sterk"] = results_by_source(
    "pugsley_sedlacek_sterk",
    panel=[*PUGSLEY_FILES, *PUGSLEY_TABLES, *PUGSLEY_FIGURES],
    published=[*PUGSLEY_FILES, f"{PUGSLEY}/comparisons.parquet", *PUGSLEY_TABLES, *PUGSLEY_READINGS, *PUGSLEY_FIGURES],
)


rule pugsley_sedlacek_sterk:
    input:
        lambda wildcards: study_targets("pugsley_sedlacek_sterk"),


rule sample_pugsley_sedlacek_sterk:
    """Log sizes by age, net of industry and cohort effects, and the panel's own size and exit by age."""
    input:
        panel=PANEL,
    output:
        sample=f"{PUGSLEY}/sample.parquet",
        profiles=f"{PUGSLEY}/panel_profiles.parquet",
        ledger=f"{PUGSLEY}/dropped.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=140),
        runtime=scaled_by_input(base=10, factor=0.05),
    params:
        settings=step_settings("pugsley_sedlacek_sterk", "sample"),
        unread=unread_sizes("pugsley_sedlacek_sterk"),
        code=calls("studies.pugsley_sedlacek_sterk.sample:build_sample"),
    script:
        "../workflow/scripts/step.py"


rule fit_pugsley_sedlacek_sterk:
    """The moments, from the sample, the user's files or the paper, and the seven specifications fitted to them."""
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
        runtime=scaled_by_input(base=15, factor=0.05),
    params:
        settings=step_settings("pugsley_sedlacek_sterk", "fit"),
        implied=step_settings("pugsley_sedlacek_sterk", "implied"),
        printed=if_published("pugsley_sedlacek_sterk"),
        contents=lambda wildcards: [content(file) for file in files_of(wildcards, "pugsley_sedlacek_sterk").values()],
        files=lambda wildcards, input: {
            key: str(file) for key, file in files_of(wildcards, "pugsley_sedlacek_sterk").items()
        },
        code=code("pugsley_sedlacek_sterk/fit.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/fit.py"


rule bootstrap_pugsley_sedlacek_sterk:
    """One shard of draws."""
    input:
        sample=f"{PUGSLEY}/sample.parquet",
    output:
        draws=f"{PUGSLEY}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("pugsley_sedlacek_sterk", "bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=60),
        runtime=scaled_by_input(base=60, factor=0.1),
    params:
        settings=step_settings("pugsley_sedlacek_sterk", "bootstrap"),
        code=calls("studies.pugsley_sedlacek_sterk.resample:bootstrap_groups"),
    script:
        "../workflow/scripts/step.py"


rule calibrate_pugsley_sedlacek_sterk:
    """One start of the calibration, for the baseline and the restricted economy."""
    input:
        moments=f"{PUGSLEY}/moments.parquet",
        profiles=f"{PUGSLEY}/profiles.parquet",
    output:
        start=f"{PUGSLEY}/calibration/{{start,[0-9]+}}.parquet",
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
        settings=step_settings("pugsley_sedlacek_sterk", "calibrate"),
        assumptions=step_settings("pugsley_sedlacek_sterk", "assumptions"),
        given=published_table("pugsley_sedlacek_sterk", "table_2", unless="profiles"),
        code=code("pugsley_sedlacek_sterk/calibrate.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/calibrate.py"


rule experiments_pugsley_sedlacek_sterk:
    """Selection and the entry cost, in the best calibration of each economy."""
    input:
        moments=f"{PUGSLEY}/moments.parquet",
        profiles=f"{PUGSLEY}/profiles.parquet",
        starts=lambda wildcards: [
            at(f"{PUGSLEY}/calibration/{start}.parquet", wildcards.dataset)
            for start in settings_of(wildcards.dataset, "pugsley_sedlacek_sterk").calibration_starts()
        ],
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
        settings=step_settings("pugsley_sedlacek_sterk", "experiments"),
        given=published_table("pugsley_sedlacek_sterk", "table_2", unless="profiles"),
        code=code("pugsley_sedlacek_sterk/experiments.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/experiments.py"


rule estimates_pugsley_sedlacek_sterk:
    """The statistical and the structural estimates in one table."""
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
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=10, factor=0.1),
    params:
        code=calls("studies.pugsley_sedlacek_sterk.results:all_estimates"),
    script:
        "../workflow/scripts/step.py"


rule exhibits_pugsley_sedlacek_sterk:
    """Every table and figure."""
    input:
        f"{PUGSLEY}/estimates.parquet",
        f"{PUGSLEY}/moments.parquet",
        f"{PUGSLEY}/profiles.parquet",
        f"{PUGSLEY}/processes.parquet",
        f"{PUGSLEY}/starts.parquet",
        f"{PUGSLEY}/curves.parquet",
        if_panel(f"{PUGSLEY}/dropped.parquet"),
    output:
        tables=PUGSLEY_TABLES,
        figures=PUGSLEY_FIGURES,
    log:
        log_file("pugsley_sedlacek_sterk", "exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("pugsley_sedlacek_sterk"),
        code=calls("studies.pugsley_sedlacek_sterk.release:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"


rule comparisons_pugsley_sedlacek_sterk:
    """The paper's derived numbers, computed again."""
    output:
        comparisons=f"{PUGSLEY}/comparisons.parquet",
        readings=PUGSLEY_READINGS,
    log:
        log_file("pugsley_sedlacek_sterk", "comparisons"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=0),
        runtime=scaled_by_input(base=15, factor=0),
    params:
        published=published("pugsley_sedlacek_sterk"),
        code=code("pugsley_sedlacek_sterk/comparison.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/comparison.py"
