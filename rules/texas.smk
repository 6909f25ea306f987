# From Texas tax returns to Abbring and Campbell's kind of panel, for a data set with `tax_returns`.

TEXAS = f"{DATASET}/tax_returns"
TEXAS_STEPS = table_files(TEXAS, "steps")

ABBRING_RESULTS = STUDY_RESULTS["abbring_campbell"]
STUDY_RESULTS["abbring_campbell"] = lambda dataset: [
    *ABBRING_RESULTS(dataset),
    *at(TEXAS_STEPS if CONFIG.datasets[dataset].tax_returns else [], dataset),
]


rule download_abbring_campbell:
    """Download the tax returns from the Texas portal. Delete the file to fetch a newer one."""
    output:
        export=f"{TEXAS}/export.csv",
    log:
        log_file("abbring_campbell", "download"),
    wildcard_constraints:
        dataset=datasets_from("tax_returns"),
    localrule: True  # the nodes of a cluster may have no network
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=300),
        runtime=scaled_by_input(base=120),
    params:
        url=lambda wildcards: dataset_of(wildcards).tax_returns.url,
        code=code("abbring_campbell/download.py"),
    script:
        "../workflow/scripts/abbring_campbell/download.py"


rule returns_abbring_campbell:
    """Read Texas tax returns, in either of their layouts, into one table."""
    input:
        lambda wildcards: (
            [at(f"{TEXAS}/export.csv", wildcards.dataset)] if dataset_of(wildcards).tax_returns.url else []
        ),
    output:
        returns=f"{TEXAS}/returns.parquet",
    log:
        log_file("abbring_campbell", "returns"),
    wildcard_constraints:
        dataset=datasets_from("tax_returns"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_source(base=800, factor=10),
        runtime=scaled_by_source(base=10, factor=0.02),
    params:
        files=lambda wildcards: [content(file) for file in source_files(wildcards)],
        url=lambda wildcards: dataset_of(wildcards).tax_returns.url,
        # Snakemake does not compare a param that takes `input`, so moving the files reruns nothing.
        paths=lambda wildcards, input: list(input) or source_files(wildcards),
        code=code("abbring_campbell/returns.py"),
    script:
        "../workflow/scripts/abbring_campbell/returns.py"


rule bars_abbring_campbell:
    """Link, prorate and deflate the tax returns, and keep the independent bars as a panel."""
    input:
        returns=f"{TEXAS}/returns.parquet",
    output:
        panel=PANEL,
        ledger=f"{TEXAS}/dropped.parquet",
    log:
        log_file("abbring_campbell", "bars"),
    wildcard_constraints:
        dataset=datasets_from("tax_returns"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=800, factor=100),
        runtime=scaled_by_input(base=10, factor=0.2),
    params:
        steps=lambda wildcards: dataset_of(wildcards).tax_returns.model_dump(exclude={"path", "url"}),
        code=code("abbring_campbell/bars.py"),
    script:
        "../workflow/scripts/abbring_campbell/bars.py"


rule steps_abbring_campbell:
    """Show how many tax returns each step of the cleaning dropped."""
    input:
        panel=PANEL,
        ledger=f"{TEXAS}/dropped.parquet",
    output:
        table=TEXAS_STEPS,
    log:
        log_file("abbring_campbell", "steps"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000),
        runtime=scaled_by_input(base=15),
    params:
        code=code("abbring_campbell/steps.py"),
    script:
        "../workflow/scripts/abbring_campbell/steps.py"
