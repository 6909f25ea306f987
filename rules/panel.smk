DATA_CHECK_TABLES = table_files(f"{DATASET}/{DATA_CHECK}", "findings", "columns", "years")
DATA_CHECK_FIGURES = figure_files(f"{DATASET}/{DATA_CHECK}", "coverage")
DATA_CHECK_FILES = DATA_CHECK_TABLES + DATA_CHECK_FIGURES


rule read_panel:
    """Read and check a user's file, and store it in standard columns, sorted by firm and year."""
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("path"),
    cache: True
    priority: 1
    conda:
        ENVIRONMENT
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
    script:
        "../workflow/scripts/panel/read.py"


rule builtin_panel:
    """Store a public panel that comes with the installation."""
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("builtin"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000),
        runtime=scaled_by_input(base=15),
    params:
        name=lambda wildcards: dataset_of(wildcards).builtin,
        wanted=wanted_columns,
        code=code("panel/builtin.py"),
    script:
        "../workflow/scripts/panel/builtin.py"


rule simulate_panel:
    """Simulate a panel from a study's model at its published estimates."""
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("simulation"),
    cache: True
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_firms(base=1500, factor=0.005),
        runtime=scaled_by_firms(base=15, factor=0.00002),
    params:
        simulation=simulation_options,
        wanted=wanted_columns,
        code=simulator_code("panel/simulate.py", lambda wildcards: dataset_of(wildcards).simulation.study),
    script:
        "../workflow/scripts/panel/simulate.py"


rule judge_entry:
    """Judge whether the firms' first appearances in the panel are births."""
    input:
        panel=PANEL,
    output:
        entry=ENTRY,
    log:
        log_file("entry"),
    cache: True
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_columns(base=700, factor=15),
        runtime=scaled_by_input(base=10, factor=0.02),
    params:
        code=code("panel/entry.py"),
    script:
        "../workflow/scripts/panel/entry.py"


rule data_check:
    """Describe the panel's coverage, entry and exit, gaps, outliers and breaks."""
    input:
        panel=PANEL,
        entry=ENTRY,
    output:
        tables=DATA_CHECK_TABLES,
        figures=DATA_CHECK_FIGURES,
    log:
        log_file("data_check"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_columns(base=600, factor=25),
        runtime=scaled_by_input(base=10, factor=0.02),
    params:
        code=code("panel/data_check.py"),
    script:
        "../workflow/scripts/panel/data_check.py"
