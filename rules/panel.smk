rule panel:
    """Read and check a data set: standard columns, in levels, sorted by firm and year."""
    output:
        panel=PANEL,
    log:
        log_file("panel"),
    wildcard_constraints:
        dataset=datasets_from("path", "builtin", "simulation"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=4000,
    params:
        source=panel_source,
        # Snakemake does not compare a param that takes `input`, so moving the file reruns nothing.
        path=lambda wildcards, input: dataset_of(wildcards).path,
        code=panel_code,
    script:
        "../workflow/scripts/panel/panel.py"


rule data_check:
    """What the panel covers, and what in it has no logarithm."""
    input:
        panel=PANEL,
    output:
        table_files(DATASET + "/data_check", "columns"),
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
