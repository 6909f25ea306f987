HUBER = DATASET + "/huber_pfaffermayr"
HUBER_TABLES = table_files(
    HUBER, "summary", "sample", "table_2", "table_3", "table_3_decomposition", "p_values", "direct"
)
HUBER_RECOVERY = table_files(HUBER, "recovery")
HUBER_FIGURES = figure_files(HUBER, "size_distributions")
HUBER_TABLE_1 = table_files(HUBER, "table_1")
HUBER_POWER = figure_files(HUBER, "power_curves")

# Table 1 needs no data. It comes with the study's own simulation and with `published: true`.
STUDY_RESULTS["huber_pfaffermayr"] = lambda dataset: at(
    [
        *(
            [f"{HUBER}/estimates.parquet", *HUBER_TABLES, *HUBER_FIGURES]
            if CONFIG.datasets[dataset].kind == "panel"
            else []
        ),
        *(HUBER_RECOVERY if is_simulated_by(dataset, "huber_pfaffermayr") else []),
        *(
            [*HUBER_TABLE_1, *HUBER_POWER]
            if (CONFIG.datasets[dataset].published or is_simulated_by(dataset, "huber_pfaffermayr"))
            and settings_of(dataset, "huber_pfaffermayr").replications
            else []
        ),
    ],
    dataset,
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
    log:
        log_file("huber_pfaffermayr", "sample"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=20),
    params:
        settings=setting(
            "huber_pfaffermayr", "by", "age_groups", "age_at", "size_classes", "controls", "survivors_only"
        ),
        code=code("huber_pfaffermayr/sample.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/sample.py"


rule fit_huber_pfaffermayr:
    """GMM and the Wald tests for every group, and the densities of size."""
    input:
        sample=f"{HUBER}/sample.parquet",
        ledger=f"{HUBER}/dropped.parquet",
    output:
        estimates=f"{HUBER}/point_estimates.parquet",
        densities=f"{HUBER}/densities.parquet",
    log:
        log_file("huber_pfaffermayr", "fit"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=20),
    params:
        settings=setting("huber_pfaffermayr", "min_firms"),
        code=code("huber_pfaffermayr/fit.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/fit.py"


rule bootstrap_huber_pfaffermayr:
    """One shard of draws."""
    input:
        sample=f"{HUBER}/sample.parquet",
        estimates=f"{HUBER}/point_estimates.parquet",
    output:
        draws=HUBER + "/bootstrap/{first}-{last}.parquet",
    log:
        log_file("huber_pfaffermayr", "bootstrap", "{first}-{last}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=20),
    params:
        settings=setting("huber_pfaffermayr", "seed", "min_firms"),
        code=code("huber_pfaffermayr/bootstrap.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/bootstrap.py"


rule estimates_huber_pfaffermayr:
    """The estimates with their bootstrap intervals and p-values."""
    input:
        estimates=f"{HUBER}/point_estimates.parquet",
        draws=shards(f"{HUBER}/bootstrap", "huber_pfaffermayr"),
    output:
        estimates=f"{HUBER}/estimates.parquet",
    log:
        log_file("huber_pfaffermayr", "estimates"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
    params:
        code=code("huber_pfaffermayr/estimates.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/estimates.py"


rule tables_huber_pfaffermayr:
    input:
        estimates=f"{HUBER}/estimates.parquet",
        ledger=f"{HUBER}/dropped.parquet",
        sample=f"{HUBER}/sample.parquet",
    output:
        HUBER_TABLES,
    log:
        log_file("huber_pfaffermayr", "tables"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=6),
    params:
        settings=setting("huber_pfaffermayr", "size_classes"),
        code=code("huber_pfaffermayr/tables.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/tables.py"


rule recovery_huber_pfaffermayr:
    """For the study's own simulation: the estimates beside the truth."""
    input:
        estimates=f"{HUBER}/estimates.parquet",
    output:
        HUBER_RECOVERY,
    log:
        log_file("huber_pfaffermayr", "recovery"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    params:
        published=published("huber_pfaffermayr"),
        simulation=simulated_with("huber_pfaffermayr"),
        settings=setting("huber_pfaffermayr", "by", "age_groups", "age_at", "size_classes", "controls"),
        code=code("huber_pfaffermayr/recovery.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/recovery.py"


rule figures_huber_pfaffermayr:
    input:
        densities=f"{HUBER}/densities.parquet",
    output:
        HUBER_FIGURES,
    log:
        log_file("huber_pfaffermayr", "figures"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    params:
        code=code("huber_pfaffermayr/figures.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/figures.py"


rule monte_carlo_huber_pfaffermayr:
    """One shard of replications, for every cell of Table 1."""
    output:
        counts=HUBER + "/monte_carlo/{first}-{last}.parquet",
    log:
        log_file("huber_pfaffermayr", "monte_carlo", "{first}-{last}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
    params:
        settings=setting("huber_pfaffermayr", "seed"),
        code=code("huber_pfaffermayr/monte_carlo.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/monte_carlo.py"


rule power_huber_pfaffermayr:
    """Table 1 and the power curves."""
    input:
        shards(f"{HUBER}/monte_carlo", "huber_pfaffermayr", "replications", "replications_per_shard"),
    output:
        rates=f"{HUBER}/rejection_rates.parquet",
        tables=HUBER_TABLE_1,
        figures=HUBER_POWER,
    log:
        log_file("huber_pfaffermayr", "power"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    params:
        published=published("huber_pfaffermayr")["table_1"],
        code=code("huber_pfaffermayr/power.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/power.py"
