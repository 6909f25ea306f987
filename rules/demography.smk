# Business demography: entry, exit, survival, growth, job flows and gazelles. See docs/studies/demography.md.
#
#   panel -> sums over firms by year, age, cohort and size class -> rates and shares -> tables and figures
#
# On a large panel, the way from the panel to the sums has steps of its own:
#
#   panel -> outline -> each block's sums, a job for every few blocks of firms -> their total

DEMOGRAPHY = f"{DATASET}/demography"


rule demography:
    """All results of the business demography, on every data set that runs it."""
    input:
        results_of("demography"),


rule outline_demography:
    """Count a large panel's known sizes and births by year, for the blocks of the demography."""
    input:
        panel=PANEL,
    output:
        outline=f"{DEMOGRAPHY}/outline.parquet",
    log:
        log_file("demography", "outline"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_block(base=700),
        runtime=scaled_by_input(base=15, factor=0.05),
    params:
        settings=study_settings("demography", "measure"),
        unread=unread_sizes("demography"),
        code=code("demography/outline.py"),
    script:
        "../workflow/scripts/demography/outline.py"


rule blocks_demography:
    """Sum the firms, their sizes and their flows in some blocks of a large panel."""
    input:
        panel=PANEL,
        outline=f"{DEMOGRAPHY}/outline.parquet",
    output:
        sums=f"{DEMOGRAPHY}/blocks/{{part}}-of-{{parts}}.parquet",
    log:
        log_file("demography", "blocks", "{part}-of-{parts}"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_block(base=900),
        runtime=scaled_by_input(base=15, factor=0.05),
    params:
        settings=study_settings("demography", "measure", "by", "weights", "max_age", "size_classes"),
        unread=unread_sizes("demography"),
        code=code("demography/blocks.py"),
    script:
        "../workflow/scripts/demography/blocks.py"


rule sample_demography:
    """Sum the firms, their sizes and their flows by year, age, cohort and size class."""
    input:
        panel=PANEL,
        blocks=block_files(f"{DEMOGRAPHY}/blocks"),
    output:
        sums=f"{DEMOGRAPHY}/sums.parquet",
        ledger=f"{DEMOGRAPHY}/dropped.parquet",
    log:
        log_file("demography", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_block(base=1200),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("demography", "measure", "by", "weights", "max_age", "size_classes"),
        unread=unread_sizes("demography"),
        code=code("demography/sample.py"),
    script:
        "../workflow/scripts/demography/sample.py"


rule fit_demography:
    """Turn the demography's sums into rates, shares and survival curves."""
    input:
        sums=f"{DEMOGRAPHY}/sums.parquet",
        entry=ENTRY,
    output:
        estimates=f"{DEMOGRAPHY}/estimates.parquet",
    log:
        log_file("demography", "fit"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("demography/fit.py"),
    script:
        "../workflow/scripts/demography/fit.py"


rule exhibits_demography:
    """Draw the tables and figures of the business demography."""
    input:
        estimates=f"{DEMOGRAPHY}/estimates.parquet",
        dropped=f"{DEMOGRAPHY}/dropped.parquet",
    output:
        tables=table_files(
            DEMOGRAPHY,
            "summary",
            "table_1",
            "by_year",
            "job_flows",
            "job_rates",
            "by_age",
            "by_cohort",
            "by_size_class",
            "survival",
            "transitions",
            "gazelles",
            "gazelles_by_cohort",
            "sample",
        ),
        figures=figure_files(DEMOGRAPHY, "survival", "size_by_age", "job_flows"),
    log:
        log_file("demography", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("demography"),
        code=calls("studies.demography.exhibits._assemble:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
