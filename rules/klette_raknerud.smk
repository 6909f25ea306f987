KLETTE = f"{DATASET}/klette_raknerud"
KLETTE_TABLES = table_files(KLETTE, "summary", "sample", *[f"table_{n}" for n in range(1, 6)], "models", "structural")
KLETTE_FIGURES = figure_files(KLETTE, *[f"figure_{n}" for n in range(1, 7)])

STUDY_RESULTS["klette_raknerud"] = results_by_source(
    "klette_raknerud",
    panel=[f"{KLETTE}/estimates.parquet", f"{KLETTE}/components.parquet", *KLETTE_TABLES, *KLETTE_FIGURES],
    simulation=table_files(KLETTE, "recovery"),
    published=[f"{KLETTE}/comparisons.parquet"],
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
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=170),
        runtime=scaled_by_input(base=10, factor=0.03),
    params:
        settings=step_settings("klette_raknerud", "sample"),
        code=calls("studies.klette_raknerud.sample:build_sample"),
    script:
        "../workflow/scripts/step.py"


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
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=110),
        runtime=scaled_by_input(base=60, factor=0.1),
    params:
        settings=step_settings("klette_raknerud", "fit"),
        code=calls("studies.klette_raknerud.groups:fit_groups"),
    script:
        "../workflow/scripts/step.py"


rule bootstrap_klette_raknerud:
    """One shard of draws."""
    input:
        sample=f"{KLETTE}/sample.parquet",
        fits=f"{KLETTE}/fits.parquet",
    output:
        draws=f"{KLETTE}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("klette_raknerud", "bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=105),
        runtime=scaled_by_input(base=60, factor=0.1),
    params:
        settings=step_settings("klette_raknerud", "bootstrap"),
        code=calls("studies.klette_raknerud.resample:bootstrap_groups"),
    script:
        "../workflow/scripts/step.py"


rule estimates_klette_raknerud:
    """The estimates with their bootstrap intervals."""
    input:
        estimates=f"{KLETTE}/point_estimates.parquet",
        draws=shards(f"{KLETTE}/bootstrap", "klette_raknerud"),
        entry=if_panel(ENTRY),
    output:
        estimates=f"{KLETTE}/estimates.parquet",
    log:
        log_file("klette_raknerud", "estimates"),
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


rule describe_klette_raknerud:
    """Each firm's components, and the descriptive numbers behind Table 1 and Figures 1 to 5."""
    input:
        sample=f"{KLETTE}/sample.parquet",
        fits=f"{KLETTE}/fits.parquet",
    output:
        components=f"{KLETTE}/components.parquet",
        description=f"{KLETTE}/description.parquet",
        profiles=f"{KLETTE}/profiles.parquet",
    log:
        log_file("klette_raknerud", "describe"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=125),
        runtime=scaled_by_input(base=15, factor=0.05),
    params:
        code=calls("studies.klette_raknerud.describe:describe"),
    script:
        "../workflow/scripts/step.py"


rule exhibits_klette_raknerud:
    """Every table and figure."""
    input:
        f"{KLETTE}/estimates.parquet",
        f"{KLETTE}/description.parquet",
        f"{KLETTE}/profiles.parquet",
        f"{KLETTE}/dropped.parquet",
    output:
        tables=KLETTE_TABLES + table_files(KLETTE, "recovery"),
        figures=KLETTE_FIGURES,
    log:
        log_file("klette_raknerud", "exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("klette_raknerud"),
        code=calls("studies.klette_raknerud.release:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"


rule comparisons_klette_raknerud:
    """The paper's derived numbers, computed again."""
    output:
        comparisons=f"{KLETTE}/comparisons.parquet",
    log:
        log_file("klette_raknerud", "comparisons"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=0),
        runtime=scaled_by_input(base=10, factor=0),
    params:
        settings={"published": published("klette_raknerud")},
        paper=studies()["klette_raknerud"].PAPER,
        code=calls("studies.klette_raknerud.comparison:comparisons"),
    script:
        "../workflow/scripts/step.py"
