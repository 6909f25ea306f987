# Gibrat (1931): does growth depend on size and age?
#
#   panel -> sample -> fit and bootstrap -> estimates -> tables

GIBRAT = f"{DATASET}/gibrat"


rule gibrat:
    """All results of Gibrat's regression, on every data set that runs it."""
    input:
        results_of("gibrat"),


rule sample_gibrat:
    """Keep the firm-years whose growth to the next year is known, and count the rest."""
    input:
        panel=PANEL,
    output:
        sample=f"{GIBRAT}/sample.parquet",
        ledger=f"{GIBRAT}/dropped.parquet",
    log:
        log_file("gibrat", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=200),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("gibrat", "by"),
        code=code("gibrat/sample.py"),
    script:
        "../workflow/scripts/gibrat/sample.py"


rule bootstrap_gibrat:
    """Repeat the regression of growth on one shard of bootstrap samples of firms."""
    input:
        sample=f"{GIBRAT}/sample.parquet",
    output:
        draws=f"{GIBRAT}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("gibrat", "bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=200),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("gibrat", "seed"),
        code=code("gibrat/bootstrap.py"),
    script:
        "../workflow/scripts/gibrat/bootstrap.py"


rule fit_gibrat:
    """Regress growth on size and age, and add the bootstrap's intervals."""
    input:
        sample=f"{GIBRAT}/sample.parquet",
        draws=shards(f"{GIBRAT}/bootstrap", "gibrat"),
    output:
        estimates=f"{GIBRAT}/estimates.parquet",
    log:
        log_file("gibrat", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=200),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("gibrat/fit.py"),
    script:
        "../workflow/scripts/gibrat/fit.py"


rule exhibits_gibrat:
    """Make the tables of Gibrat's regression."""
    input:
        estimates=f"{GIBRAT}/estimates.parquet",
        dropped=f"{GIBRAT}/dropped.parquet",
    output:
        tables=table_files(GIBRAT, "summary", "sample", "table_1"),
    log:
        log_file("gibrat", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("gibrat"),
        code=calls("studies.gibrat.exhibits:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
