HUBER = f"{DATASET}/huber_pfaffermayr"
HUBER_TABLES = table_files(
    HUBER,
    "summary",
    "sample",
    "table_2",
    "table_3",
    "table_3_decomposition",
    "p_values",
    "direct",
    "paper",
    "two_dates",
)
HUBER_FIGURES = figure_files(HUBER, "size_distributions")
HUBER_TABLE_1 = table_files(HUBER, "table_1")
HUBER_POWER = figure_files(HUBER, "power_curves")

STUDY_RESULTS["huber_pfaffermayr"] = results_by_source(
    "huber_pfaffermayr",
    panel=[f"{HUBER}/estimates.parquet", *HUBER_TABLES, *HUBER_FIGURES],
    simulation=table_files(HUBER, "recovery"),
    published=[f"{HUBER}/comparisons.parquet", *HUBER_TABLE_1, *HUBER_POWER],
)


rule huber_pfaffermayr:
    input:
        lambda wildcards: study_targets("huber_pfaffermayr"),


rule sample_huber_pfaffermayr:
    """One row a firm, from its first and last observation."""
    input:
        panel=PANEL,
    output:
        sample=f"{HUBER}/sample.parquet",
        ledger=f"{HUBER}/dropped.parquet",
        dates=f"{HUBER}/dates.parquet",
    log:
        log_file("huber_pfaffermayr", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=90),
        runtime=scaled_by_input(base=10, factor=0.03),
    params:
        settings=step_settings("huber_pfaffermayr", "samples"),
        unread=unread_sizes("huber_pfaffermayr"),
        code=calls("studies.huber_pfaffermayr.dates:build_samples"),
    script:
        "../workflow/scripts/step.py"


rule fit_huber_pfaffermayr:
    """GMM and the Wald tests for every group, and the densities of size."""
    input:
        sample=f"{HUBER}/sample.parquet",
        ledger=f"{HUBER}/dropped.parquet",
        dates=f"{HUBER}/dates.parquet",
    output:
        estimates=f"{HUBER}/point_estimates.parquet",
        densities=f"{HUBER}/densities.parquet",
        controls=f"{HUBER}/controls.parquet",
    log:
        log_file("huber_pfaffermayr", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=600),
        runtime=scaled_by_input(base=10, factor=0.2),
    params:
        settings=step_settings("huber_pfaffermayr", "fit"),
        code=calls("studies.huber_pfaffermayr.groups:fit_and_describe"),
    script:
        "../workflow/scripts/step.py"


rule bootstrap_huber_pfaffermayr:
    """One shard of draws."""
    input:
        sample=f"{HUBER}/sample.parquet",
        estimates=f"{HUBER}/point_estimates.parquet",
        dates=f"{HUBER}/dates.parquet",
    output:
        draws=f"{HUBER}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("huber_pfaffermayr", "bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=600),
        runtime=scaled_by_input(base=20, factor=2),
    params:
        settings=step_settings("huber_pfaffermayr", "bootstrap"),
        code=calls("studies.huber_pfaffermayr.resample:bootstrap_groups"),
    script:
        "../workflow/scripts/step.py"


rule estimates_huber_pfaffermayr:
    """The estimates with their bootstrap intervals and p-values."""
    input:
        estimates=f"{HUBER}/point_estimates.parquet",
        draws=shards(f"{HUBER}/bootstrap", "huber_pfaffermayr"),
        entry=if_panel(ENTRY),
    output:
        estimates=f"{HUBER}/estimates.parquet",
    log:
        log_file("huber_pfaffermayr", "estimates"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=10, factor=0.1),
    params:
        code=calls("studies.huber_pfaffermayr.resample:with_p_values"),
    script:
        "../workflow/scripts/step.py"


rule exhibits_huber_pfaffermayr:
    """Every table and figure."""
    input:
        f"{HUBER}/estimates.parquet",
        f"{HUBER}/densities.parquet",
        f"{HUBER}/controls.parquet",
        f"{HUBER}/dropped.parquet",
    output:
        tables=HUBER_TABLES + table_files(HUBER, "recovery"),
        figures=HUBER_FIGURES,
    log:
        log_file("huber_pfaffermayr", "exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("huber_pfaffermayr"),
        code=calls("studies.huber_pfaffermayr.release:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"


rule monte_carlo_huber_pfaffermayr:
    """One shard of replications, for every cell of Table 1."""
    output:
        counts=f"{HUBER}/monte_carlo/{{first}}-{{last}}.parquet",
    log:
        log_file("huber_pfaffermayr", "monte_carlo", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=0),
        runtime=scaled_by_input(base=30, factor=0),
    params:
        settings=step_settings("huber_pfaffermayr", "monte_carlo"),
        code=code("huber_pfaffermayr/monte_carlo.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/monte_carlo.py"


rule power_huber_pfaffermayr:
    """Table 1 and the power curves."""
    input:
        shards(f"{HUBER}/monte_carlo", "huber_pfaffermayr", "replications", "replications_per_shard"),
    output:
        rates=f"{HUBER}/rejection_rates.parquet",
        comparisons=f"{HUBER}/comparisons.parquet",
        tables=HUBER_TABLE_1,
        figures=HUBER_POWER,
    log:
        log_file("huber_pfaffermayr", "power"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=10, factor=0),
    params:
        published=published("huber_pfaffermayr")["table_1"],
        code=code("huber_pfaffermayr/power.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/power.py"
