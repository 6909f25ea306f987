rule read_panel:
    """Read and check a user's file: standard columns, in levels, sorted by firm and year."""
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("path"),
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=scaled_by_source(base=1000, factor=8),
    params:
        files=lambda wildcards: content(dataset_of(wildcards).path),
        reading=reading_options,
        # Snakemake does not compare a param that takes `input`, so moving the file reruns nothing.
        path=lambda wildcards, input: dataset_of(wildcards).path,
        code=code("panel/read.py"),
    script:
        "../workflow/scripts/panel/read.py"


rule builtin_panel:
    """A public panel that comes with the installation."""
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("builtin"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
    params:
        name=lambda wildcards: dataset_of(wildcards).builtin,
        code=code("panel/builtin.py"),
    script:
        "../workflow/scripts/panel/builtin.py"


rule simulate_panel:
    """A panel from a study's model at its published estimates."""
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("simulation"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=4000,
    params:
        simulation=simulation_options,
        code=simulation_code,
    script:
        "../workflow/scripts/panel/simulate.py"


rule data_check:
    """Coverage, entry and exit, gaps, outliers and breaks."""
    input:
        panel=PANEL,
    output:
        tables=table_files(DATASET + "/data_check", "findings", "columns", "years"),
        figures=figure_files(DATASET + "/data_check", "coverage"),
    log:
        log_file("data_check"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=6),
    params:
        code=code("panel/data_check.py"),
    script:
        "../workflow/scripts/panel/data_check.py"
