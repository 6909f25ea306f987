DATA_CHECK_TABLES = table_files(f"{DATASET}/{DATA_CHECK}", "findings", "columns", "years")
DATA_CHECK_FIGURES = figure_files(f"{DATASET}/{DATA_CHECK}", "coverage")
DATA_CHECK_FILES = DATA_CHECK_TABLES + DATA_CHECK_FIGURES


# Read and check a user's file: standard columns, in levels, sorted by firm and year.
use rule script as read_panel with:
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("path"),
    cache: True
    priority: 1
    threads: 2
    resources:
        mem_mb=scaled_by_source(base=1000, factor=8),
        runtime=scaled_by_source(base=15, factor=0.05),
    params:
        files=lambda wildcards: content(dataset_of(wildcards).path),
        reading=reading_options,
        public=lambda wildcards: dataset_of(wildcards).public or "",
        # Snakemake does not compare a param that takes `input`, so moving the file reruns nothing.
        path=lambda wildcards, input: str(dataset_of(wildcards).path),
        code=code("panel/read.py"),


# A public panel that comes with the installation.
use rule script as builtin_panel with:
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("builtin"),
    priority: 1
    localrule: True
    params:
        name=lambda wildcards: dataset_of(wildcards).builtin,
        code=code("panel/builtin.py"),


# A panel from a study's model at its published estimates.
use rule script as simulate_panel with:
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("simulation"),
    cache: True
    priority: 1
    resources:
        mem_mb=scaled_by_firms(base=1500, factor=0.005),
        runtime=scaled_by_firms(base=15, factor=0.00002),
    params:
        simulation=simulation_options,
        code=simulator_code("panel/simulate.py", lambda wildcards: dataset_of(wildcards).simulation.study),


# Whether first appearances are births. A step with the input `entry` applies the verdict to its `estimates`.
use rule script as judge_entry with:
    input:
        panel=PANEL,
    output:
        entry=ENTRY,
    log:
        log_file("entry"),
    cache: True
    priority: 1
    resources:
        mem_mb=scaled_by_rows(base=900, factor=110),
        runtime=scaled_by_input(base=10, factor=0.02),
    params:
        code=calls("panel.births.entry:entry_table"),


# Coverage, entry and exit, gaps, outliers and breaks.
use rule script as data_check with:
    input:
        panel=PANEL,
    output:
        tables=DATA_CHECK_TABLES,
        figures=DATA_CHECK_FIGURES,
    log:
        log_file("data_check"),
    resources:
        mem_mb=scaled_by_rows(base=600, factor=110),
        runtime=scaled_by_input(base=10, factor=0.02),
    params:
        code=code("panel/data_check.py"),
