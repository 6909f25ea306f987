# From Texas tax returns to a panel, for a data set with `tax_returns`.

TEXAS = f"{DATASET}/tax_returns"
TEXAS_STEPS = table_files(TEXAS, "steps")

ABBRING_RESULTS = STUDY_RESULTS["abbring_campbell"]
STUDY_RESULTS["abbring_campbell"] = lambda dataset: [
    *ABBRING_RESULTS(dataset),
    *at(TEXAS_STEPS if CONFIG.datasets[dataset].tax_returns else [], dataset),
]


# The portal's export. Delete it to fetch a newer one.
use rule script as download_abbring_campbell with:
    output:
        export=f"{TEXAS}/export.csv",
    log:
        log_file("abbring_campbell", "download"),
    wildcard_constraints:
        dataset=datasets_from("tax_returns"),
    localrule: True  # the nodes of a cluster may have no network
    resources:
        mem_mb=scaled_by_input(base=300),
        runtime=scaled_by_input(base=120),
    params:
        url=lambda wildcards: dataset_of(wildcards).tax_returns.url,
        code=code("abbring_campbell/download.py"),


# Both layouts as one table, with a row for each row of the files.
use rule script as returns_abbring_campbell with:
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
    resources:
        mem_mb=scaled_by_source(base=800, factor=10),
        runtime=scaled_by_source(base=10, factor=0.02),
    params:
        files=lambda wildcards: [content(file) for file in source_files(wildcards)],
        url=lambda wildcards: dataset_of(wildcards).tax_returns.url,
        # Snakemake does not compare a param that takes `input`, so moving the files reruns nothing.
        paths=lambda wildcards, input: list(input) or source_files(wildcards),
        code=code("abbring_campbell/returns.py"),


# Settle, link, prorate and deflate the returns, and keep the independent bars.
use rule script as bars_abbring_campbell with:
    input:
        returns=f"{TEXAS}/returns.parquet",
    output:
        panel=PANEL,
        ledger=f"{TEXAS}/dropped.parquet",
    log:
        log_file("abbring_campbell", "bars"),
    wildcard_constraints:
        dataset=datasets_from("tax_returns"),
    resources:
        mem_mb=scaled_by_input(base=800, factor=100),
        runtime=scaled_by_input(base=10, factor=0.2),
    params:
        steps=lambda wildcards: dataset_of(wildcards).tax_returns.model_dump(exclude={"path", "url"}),
        code=code("abbring_campbell/bars.py"),


# What each of those steps dropped. It is apart from them, so that a change to how tables look remakes no panel.
use rule script as steps_abbring_campbell with:
    input:
        panel=PANEL,
        ledger=f"{TEXAS}/dropped.parquet",
    output:
        table=TEXAS_STEPS,
    log:
        log_file("abbring_campbell", "steps"),
    localrule: True
    params:
        code=code("abbring_campbell/steps.py"),
