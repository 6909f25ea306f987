ABBRING = f"{DATASET}/abbring_campbell"


include: "abbring_campbell_texas.smk"


ABBRING_RESULTS = STUDY_RESULTS["abbring_campbell"]
STUDY_RESULTS["abbring_campbell"] = lambda dataset: [
    *ABBRING_RESULTS(dataset),
    *at(TEXAS_STEPS if CONFIG.datasets[dataset].tax_returns else [], dataset),
]


# Both write Tables 5 and 7: one from the published estimates, the other from a panel's.
ruleorder: comparisons_abbring_campbell > exhibits_abbring_campbell


rule comparisons_abbring_campbell:
    """Tables 5 and 7 and the text's numbers, from the published estimates."""
    output:
        comparisons=f"{ABBRING}/comparisons.parquet",
        tables=table_files(ABBRING, "table_5", "table_7", "comparison"),
    log:
        log_file("abbring_campbell", "comparisons"),
    wildcard_constraints:
        dataset=datasets_from("published"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=800, factor=0),
        runtime=scaled_by_input(base=15, factor=0),
    params:
        published=published("abbring_campbell"),
        settings=step_settings("abbring_campbell", "comparisons"),
        code=code("abbring_campbell/comparison.py"),
    script:
        "../workflow/scripts/abbring_campbell/comparison.py"
