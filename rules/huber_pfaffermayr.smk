# The Monte Carlo table, for a data set with `published: true`.
HUBER = f"{DATASET}/huber_pfaffermayr"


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
        tables=table_files(HUBER, "table_1"),
        figures=figure_files(HUBER, "power_curves"),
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
