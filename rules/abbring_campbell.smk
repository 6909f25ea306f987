ABBRING = f"{DATASET}/abbring_campbell"
ABBRING_TABLES = table_files(
    ABBRING,
    *("summary", "sample", *(f"table_{number}" for number in range(1, 8))),
    *("learning", "chance_exit", "chance_learning", "models", "decomposition", "predictions"),
)
ABBRING_FIGURES = figure_files(ABBRING, "figure_1", "cohort")
ABBRING_RECOVERY = table_files(ABBRING, "recovery")
ABBRING_PUBLISHED = table_files(ABBRING, "table_5", "table_7", "comparison")


include: "abbring_campbell_texas.smk"


ABBRING_RESULTS = results_by_source(
    "abbring_campbell",
    panel=[f"{ABBRING}/estimates.parquet", *ABBRING_TABLES, *ABBRING_FIGURES],
    simulation=ABBRING_RECOVERY,
    published=[f"{ABBRING}/comparisons.parquet", *ABBRING_PUBLISHED],
)
STUDY_RESULTS["abbring_campbell"] = lambda dataset: [
    *ABBRING_RESULTS(dataset),
    *at(TEXAS_STEPS if CONFIG.datasets[dataset].tax_returns else [], dataset),
]


# Both write Tables 5 and 7: one from the published estimates, the other from a panel's.
ruleorder: comparisons_abbring_campbell > exhibits_abbring_campbell


rule abbring_campbell:
    input:
        lambda wildcards: study_targets("abbring_campbell"),


rule sample_abbring_campbell:
    """The firms that are seen from birth, by age."""
    input:
        panel=PANEL,
    output:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
    log:
        log_file("abbring_campbell", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=10, factor=0.05),
    params:
        settings=step_settings("abbring_campbell", "sample"),
        unread=unread_sizes("abbring_campbell"),
        code=calls("studies.abbring_campbell.sample:build_sample"),
    script:
        "../workflow/scripts/step.py"


rule describe_abbring_campbell:
    """Tables 1 to 3, with their errors."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
    output:
        described=f"{ABBRING}/described.parquet",
    log:
        log_file("abbring_campbell", "describe"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=150),
        runtime=scaled_by_input(base=30, factor=1),
    params:
        settings=step_settings("abbring_campbell", "describe"),
        code=calls("studies.abbring_campbell.describe:describe_groups"),
    script:
        "../workflow/scripts/step.py"


rule fit_abbring_campbell:
    """The four models and the profile, for every group."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
    output:
        estimates=f"{ABBRING}/point_estimates.parquet",
        profile=f"{ABBRING}/profile.parquet",
    log:
        log_file("abbring_campbell", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=step_settings("abbring_campbell", "fit"),
        code=calls("studies.abbring_campbell.groups:fit_groups"),
    script:
        "../workflow/scripts/step.py"


rule bootstrap_abbring_campbell:
    """One shard of draws."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
        estimates=f"{ABBRING}/point_estimates.parquet",
    output:
        draws=f"{ABBRING}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("abbring_campbell", "bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=step_settings("abbring_campbell", "bootstrap"),
        code=calls("studies.abbring_campbell.resample:bootstrap_groups"),
    script:
        "../workflow/scripts/step.py"


rule estimates_abbring_campbell:
    """All estimates, with their bootstrap errors."""
    input:
        estimates=f"{ABBRING}/point_estimates.parquet",
        finished=f"{ABBRING}/described.parquet",
        draws=shards(f"{ABBRING}/bootstrap", "abbring_campbell"),
        entry=if_panel(ENTRY),
    output:
        estimates=f"{ABBRING}/estimates.parquet",
    log:
        log_file("abbring_campbell", "estimates"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=10, factor=0.1),
    params:
        code=calls("inference.bootstrap:with_bootstrap"),
    script:
        "../workflow/scripts/step.py"


rule exhibits_abbring_campbell:
    """Every table and figure of a panel."""
    input:
        estimates=f"{ABBRING}/estimates.parquet",
        profile=f"{ABBRING}/profile.parquet",
        dropped=f"{ABBRING}/dropped.parquet",
    output:
        tables=ABBRING_TABLES + ABBRING_RECOVERY,
        figures=ABBRING_FIGURES,
    log:
        log_file("abbring_campbell", "exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=600, factor=30),
        runtime=scaled_by_input(base=10, factor=1),
    params:
        context=context("abbring_campbell"),
        code=calls("studies.abbring_campbell.release:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"


rule comparisons_abbring_campbell:
    """Tables 5 and 7 and the text's numbers, from the published estimates."""
    output:
        comparisons=f"{ABBRING}/comparisons.parquet",
        tables=ABBRING_PUBLISHED,
    log:
        log_file("abbring_campbell", "comparisons"),
    wildcard_constraints:
        dataset=datasets_from("published"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=800, factor=0),
        runtime=scaled_by_input(base=15, factor=0),
    params:
        published=published("abbring_campbell"),
        settings=step_settings("abbring_campbell", "comparisons"),
        code=code("abbring_campbell/comparison.py"),
    script:
        "../workflow/scripts/abbring_campbell/comparison.py"
