# Klette and Raknerud (2001): intrinsic differences against cumulated innovations. See docs/studies/klette_raknerud.md.
#
#   panel -> trimming -> cohorts -> Helmert transform -> fit -> bootstrap -> estimates -> tables and figures

KLETTE = f"{DATASET}/klette_raknerud"


rule klette_raknerud:
    """All results of Klette and Raknerud (2001), on every data set that runs it."""
    input:
        results_of("klette_raknerud"),


rule trim_klette_raknerud:
    """Apply Klette and Raknerud's trimming rules, and count the rows that each rule drops."""
    input:
        panel=PANEL,
    output:
        trimmed=f"{KLETTE}/trimmed.parquet",
        ledger=f"{KLETTE}/dropped.parquet",
    log:
        log_file("klette_raknerud", "trim"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=170),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("klette_raknerud", "measures", "by", "min_years", "drop_returning", "outlier_sd"),
        unread=unread_sizes("klette_raknerud"),
        code=code("klette_raknerud/trim.py"),
    script:
        "../workflow/scripts/klette_raknerud/trim.py"


rule sample_klette_raknerud:
    """Put the firms that trimming kept into cohorts, with their ages and log sizes."""
    input:
        panel=PANEL,
        trimmed=f"{KLETTE}/trimmed.parquet",
    output:
        sample=f"{KLETTE}/sample.parquet",
        firm_counts=f"{KLETTE}/firm_counts.parquet",
    log:
        log_file("klette_raknerud", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=170),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("klette_raknerud", "measures", "lagged_capital", "by", "industry_effects"),
        unread=unread_sizes("klette_raknerud"),
        code=code("klette_raknerud/sample.py"),
    script:
        "../workflow/scripts/klette_raknerud/sample.py"


rule helmert_klette_raknerud:
    """Remove each firm's own level from its series by the Helmert transform."""
    input:
        sample=f"{KLETTE}/sample.parquet",
    output:
        helmert=f"{KLETTE}/helmert.parquet",
    log:
        log_file("klette_raknerud", "helmert"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=200),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("klette_raknerud/helmert.py"),
    script:
        "../workflow/scripts/klette_raknerud/helmert.py"


rule fit_klette_raknerud:
    """Fit Klette and Raknerud's models to the transformed series by maximum likelihood."""
    input:
        helmert=f"{KLETTE}/helmert.parquet",
        firm_counts=f"{KLETTE}/firm_counts.parquet",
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
        mem_mb=scaled_by_rows(base=600, factor=150),
        runtime=scaled_by_input(base=60, factor=0.1),
    params:
        settings=study_settings("klette_raknerud", "seed", "starts", "tolerance", "max_iterations"),
        code=code("klette_raknerud/fit.py"),
    script:
        "../workflow/scripts/klette_raknerud/fit.py"


rule bootstrap_klette_raknerud:
    """Refit Klette and Raknerud's models to one shard of bootstrap samples of firms."""
    input:
        helmert=f"{KLETTE}/helmert.parquet",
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
        mem_mb=scaled_by_rows(base=600, factor=150),
        runtime=scaled_by_input(base=60, factor=0.1),
    params:
        settings=study_settings("klette_raknerud", "seed", "bootstrap_models", "max_iterations"),
        code=code("klette_raknerud/bootstrap.py"),
    script:
        "../workflow/scripts/klette_raknerud/bootstrap.py"


rule estimates_klette_raknerud:
    """Add the bootstrap's standard errors and intervals to Klette and Raknerud's point estimates."""
    input:
        estimates=f"{KLETTE}/point_estimates.parquet",
        draws=shards(f"{KLETTE}/bootstrap", "klette_raknerud"),
        entry=if_panel(ENTRY),
    output:
        estimates=f"{KLETTE}/estimates.parquet",
    log:
        log_file("klette_raknerud", "estimates"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("klette_raknerud/estimates.py"),
    script:
        "../workflow/scripts/klette_raknerud/estimates.py"


rule describe_klette_raknerud:
    """Predict each firm's intrinsic difference and innovations, and summarise them for the figures."""
    input:
        sample=f"{KLETTE}/sample.parquet",
        fits=f"{KLETTE}/fits.parquet",
    output:
        components=f"{KLETTE}/components.parquet",
        description=f"{KLETTE}/description.parquet",
        profiles=f"{KLETTE}/profiles.parquet",
    log:
        log_file("klette_raknerud", "describe"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=200),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("klette_raknerud/describe.py"),
    script:
        "../workflow/scripts/klette_raknerud/describe.py"


rule comparisons_klette_raknerud:
    """Recompute Klette and Raknerud's derived numbers from their printed estimates."""
    output:
        comparisons=f"{KLETTE}/comparisons.parquet",
    log:
        log_file("klette_raknerud", "comparisons"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        published=published("klette_raknerud"),
        code=code("klette_raknerud/comparisons.py"),
    script:
        "../workflow/scripts/klette_raknerud/comparisons.py"


rule exhibits_klette_raknerud:
    """Draw the tables and figures of Klette and Raknerud (2001)."""
    input:
        estimates=f"{KLETTE}/estimates.parquet",
        description=f"{KLETTE}/description.parquet",
        profiles=f"{KLETTE}/profiles.parquet",
        dropped=f"{KLETTE}/dropped.parquet",
    output:
        tables=table_files(KLETTE, "summary", "sample", *numbered("table", 5), "models", "structural", "recovery"),
        figures=figure_files(KLETTE, *numbered("figure", 6)),
    log:
        log_file("klette_raknerud", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("klette_raknerud"),
        code=calls("studies.klette_raknerud.exhibits.assemble:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
