GIBRAT = f"{DATASET}/gibrat"
GIBRAT_TABLES = table_files(GIBRAT, "summary", "sample", "table_1")

STUDY_RESULTS["gibrat"] = results_by_source("gibrat", panel=[f"{GIBRAT}/estimates.parquet", *GIBRAT_TABLES])


rule gibrat:
    input:
        lambda wildcards: study_targets("gibrat"),


rule sample_gibrat:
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
        mem_mb=scaled_by_rows(base=600, factor=150),
        runtime=scaled_by_input(base=10, factor=0.03),
    params:
        settings=step_settings("gibrat", "sample"),
        unread=unread_sizes("gibrat"),
        code=calls("studies.gibrat.sample:build_sample"),
    script:
        "../workflow/scripts/step.py"


rule fit_gibrat:
    input:
        sample=f"{GIBRAT}/sample.parquet",
    output:
        estimates=f"{GIBRAT}/point_estimates.parquet",
    log:
        log_file("gibrat", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=150),
        runtime=scaled_by_input(base=10, factor=0.03),
    params:
        code=calls("studies.gibrat.estimate:fit_groups"),
    script:
        "../workflow/scripts/step.py"


rule bootstrap_gibrat:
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
        mem_mb=scaled_by_rows(base=600, factor=150),
        runtime=scaled_by_input(base=10, factor=0.03),
    params:
        settings=step_settings("gibrat", "bootstrap"),
        code=calls("studies.gibrat.estimate:bootstrap_groups"),
    script:
        "../workflow/scripts/step.py"


rule estimates_gibrat:
    input:
        estimates=f"{GIBRAT}/point_estimates.parquet",
        draws=shards(f"{GIBRAT}/bootstrap", "gibrat"),
    output:
        estimates=f"{GIBRAT}/estimates.parquet",
    log:
        log_file("gibrat", "estimates"),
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


rule exhibits_gibrat:
    input:
        f"{GIBRAT}/estimates.parquet",
        f"{GIBRAT}/dropped.parquet",
    output:
        tables=GIBRAT_TABLES,
    log:
        log_file("gibrat", "exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=10, factor=1),
    params:
        context=context("gibrat"),
        code=calls("studies.gibrat.release:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
