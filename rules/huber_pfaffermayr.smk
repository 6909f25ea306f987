# Huber and Pfaffermayr (2007): does the size distribution converge? See docs/studies/huber_pfaffermayr.md.
#
#   panel -> trimming -> age groups and size classes -> fit -> bootstrap -> estimates -> tables and figures
#   Monte Carlo replications -> the tests' size and power

HUBER = f"{DATASET}/huber_pfaffermayr"


rule huber_pfaffermayr:
    """All results of Huber and Pfaffermayr (2007), on every data set that runs it."""
    input:
        results_of("huber_pfaffermayr"),


rule trim_huber_pfaffermayr:
    """Keep the years with employment, of the firms that have at least two, and count the rest."""
    input:
        panel=PANEL,
    output:
        trimmed=f"{HUBER}/trimmed.parquet",
        ledger=f"{HUBER}/dropped.parquet",
    log:
        log_file("huber_pfaffermayr", "trim"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=90),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("huber_pfaffermayr", "by", "survivors_only"),
        unread=unread_sizes("huber_pfaffermayr"),
        code=code("huber_pfaffermayr/trim.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/trim.py"


rule sample_huber_pfaffermayr:
    """Give each firm one row, with its first and last size, its age group and its size class."""
    input:
        panel=PANEL,
        trimmed=f"{HUBER}/trimmed.parquet",
    output:
        sample=f"{HUBER}/sample.parquet",
        dates=f"{HUBER}/dates.parquet",
    log:
        log_file("huber_pfaffermayr", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=90),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("huber_pfaffermayr", "by", "age_groups", "age_at", "size_classes", "controls", "span"),
        unread=unread_sizes("huber_pfaffermayr"),
        code=code("huber_pfaffermayr/sample.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/sample.py"


rule fit_huber_pfaffermayr:
    """Estimate the persistence of size, and test for convergence in variance and in skewness."""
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
        settings=study_settings("huber_pfaffermayr", "min_firms", "pooled"),
        code=code("huber_pfaffermayr/fit.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/fit.py"


rule bootstrap_huber_pfaffermayr:
    """Repeat Huber and Pfaffermayr's estimates and tests on one shard of bootstrap samples of firms."""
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
        settings=study_settings("huber_pfaffermayr", "seed", "min_firms", "pooled"),
        code=code("huber_pfaffermayr/bootstrap.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/bootstrap.py"


rule estimates_huber_pfaffermayr:
    """Add the bootstrap's intervals and p-values to Huber and Pfaffermayr's point estimates."""
    input:
        estimates=f"{HUBER}/point_estimates.parquet",
        draws=shards(f"{HUBER}/bootstrap", "huber_pfaffermayr"),
        entry=if_panel(ENTRY),
    output:
        estimates=f"{HUBER}/estimates.parquet",
    log:
        log_file("huber_pfaffermayr", "estimates"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("huber_pfaffermayr/estimates.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/estimates.py"


rule monte_carlo_huber_pfaffermayr:
    """Run one shard of the replications behind Huber and Pfaffermayr's Table 1."""
    output:
        counts=f"{HUBER}/monte_carlo/{{first}}-{{last}}.parquet",
    log:
        log_file("huber_pfaffermayr", "monte_carlo", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=30),
    params:
        settings=study_settings("huber_pfaffermayr", "seed"),
        code=code("huber_pfaffermayr/monte_carlo.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/monte_carlo.py"


rule power_huber_pfaffermayr:
    """Set the tests' simulated rejection rates against those that Huber and Pfaffermayr print."""
    input:
        counts=shards(f"{HUBER}/monte_carlo", "huber_pfaffermayr", count="replications", size="replications_per_shard"),
    output:
        rates=f"{HUBER}/rejection_rates.parquet",
        comparisons=f"{HUBER}/comparisons.parquet",
        tables=table_files(HUBER, "table_1"),
        figures=figure_files(HUBER, "power_curves"),
    log:
        log_file("huber_pfaffermayr", "power"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        published=published("huber_pfaffermayr"),
        code=code("huber_pfaffermayr/power.py"),
    script:
        "../workflow/scripts/huber_pfaffermayr/power.py"


rule exhibits_huber_pfaffermayr:
    """Draw the tables and figures of Huber and Pfaffermayr (2007)."""
    input:
        estimates=f"{HUBER}/estimates.parquet",
        densities=f"{HUBER}/densities.parquet",
        controls=f"{HUBER}/controls.parquet",
        dropped=f"{HUBER}/dropped.parquet",
    output:
        tables=table_files(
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
            "recovery",
        ),
        figures=figure_files(HUBER, "size_distributions"),
    log:
        log_file("huber_pfaffermayr", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("huber_pfaffermayr"),
        code=calls("studies.huber_pfaffermayr.exhibits.assemble:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
