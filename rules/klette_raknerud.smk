KLETTE = DATASET + "/klette_raknerud"
KLETTE_TABLES = table_files(KLETTE, "summary", "sample", *[f"table_{n}" for n in range(1, 6)], "models", "structural")
KLETTE_RECOVERY = table_files(KLETTE, "recovery")
KLETTE_FIGURES = figure_files(KLETTE, *[f"figure_{n}" for n in range(1, 7)])

STUDY_RESULTS["klette_raknerud"] = lambda dataset: at(
    [
        f"{KLETTE}/estimates.parquet",
        f"{KLETTE}/components.parquet",
        *KLETTE_TABLES,
        *(KLETTE_RECOVERY if is_simulated_by(dataset, "klette_raknerud") else []),
        *KLETTE_FIGURES,
    ],
    dataset,
)


rule klette_raknerud:
    input:
        lambda wildcards: study_targets("klette_raknerud"),


rule sample_klette_raknerud:
    """Logarithms, lagged capital and trimming."""
    input:
        panel=PANEL,
    output:
        sample=f"{KLETTE}/sample.parquet",
        ledger=f"{KLETTE}/dropped.parquet",
    log:
        log_file("klette_raknerud", "sample"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=8),
    params:
        settings=setting(
            "klette_raknerud", "measures", "lagged_capital", "by", "min_years", "drop_returning", "outlier_sd"
        ),
        code=code("klette_raknerud/sample.py"),
    script:
        "../workflow/scripts/klette_raknerud/sample.py"


rule fit_klette_raknerud:
    """Maximum likelihood for every group and model."""
    input:
        sample=f"{KLETTE}/sample.parquet",
        ledger=f"{KLETTE}/dropped.parquet",
    output:
        fits=f"{KLETTE}/fits.parquet",
        estimates=f"{KLETTE}/point_estimates.parquet",
    log:
        log_file("klette_raknerud", "fit"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=1000, factor=6),
    params:
        settings=setting("klette_raknerud", "seed", "starts", "tolerance", "max_iterations"),
        code=code("klette_raknerud/fit.py"),
    script:
        "../workflow/scripts/klette_raknerud/fit.py"


rule bootstrap_klette_raknerud:
    """One shard of draws."""
    input:
        sample=f"{KLETTE}/sample.parquet",
        fits=f"{KLETTE}/fits.parquet",
    output:
        draws=KLETTE + "/bootstrap/{first}-{last}.parquet",
    log:
        log_file("klette_raknerud", "bootstrap", "{first}-{last}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=1000, factor=6),
    params:
        settings=setting("klette_raknerud", "seed", "bootstrap_models", "max_iterations"),
        code=code("klette_raknerud/bootstrap.py"),
    script:
        "../workflow/scripts/klette_raknerud/bootstrap.py"


rule estimates_klette_raknerud:
    """The estimates with their bootstrap intervals."""
    input:
        estimates=f"{KLETTE}/point_estimates.parquet",
        draws=shards(f"{KLETTE}/bootstrap", "klette_raknerud"),
    output:
        estimates=f"{KLETTE}/estimates.parquet",
    log:
        log_file("klette_raknerud", "estimates"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=20),
    params:
        code=code("inference/estimates.py"),
    script:
        "../workflow/scripts/inference/estimates.py"


rule smooth_klette_raknerud:
    """Each firm's components, and the descriptive numbers behind Table 1 and Figures 1 to 5."""
    input:
        sample=f"{KLETTE}/sample.parquet",
        fits=f"{KLETTE}/fits.parquet",
    output:
        components=f"{KLETTE}/components.parquet",
        description=f"{KLETTE}/description.parquet",
        profiles=f"{KLETTE}/profiles.parquet",
    log:
        log_file("klette_raknerud", "smooth"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=12),
    params:
        code=code("klette_raknerud/smooth.py"),
    script:
        "../workflow/scripts/klette_raknerud/smooth.py"


rule tables_klette_raknerud:
    input:
        estimates=f"{KLETTE}/estimates.parquet",
        description=f"{KLETTE}/description.parquet",
        ledger=f"{KLETTE}/dropped.parquet",
    output:
        KLETTE_TABLES,
    log:
        log_file("klette_raknerud", "tables"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    params:
        code=code("klette_raknerud/tables.py"),
    script:
        "../workflow/scripts/klette_raknerud/tables.py"


rule recovery_klette_raknerud:
    """For the study's own simulation: the estimates beside the truth."""
    input:
        estimates=f"{KLETTE}/estimates.parquet",
        description=f"{KLETTE}/description.parquet",
    output:
        KLETTE_RECOVERY,
    log:
        log_file("klette_raknerud", "recovery"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    params:
        published=published("klette_raknerud"),
        simulation=simulated_with("klette_raknerud"),
        code=code("klette_raknerud/recovery.py"),
    script:
        "../workflow/scripts/klette_raknerud/recovery.py"


rule figures_klette_raknerud:
    input:
        estimates=f"{KLETTE}/estimates.parquet",
        description=f"{KLETTE}/description.parquet",
        profiles=f"{KLETTE}/profiles.parquet",
    output:
        KLETTE_FIGURES,
    log:
        log_file("klette_raknerud", "figures"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    params:
        code=code("klette_raknerud/figures.py"),
    script:
        "../workflow/scripts/klette_raknerud/figures.py"
