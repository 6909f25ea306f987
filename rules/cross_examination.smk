EXAMINATION = RESULTS + CROSS_EXAMINATION
EXAMINATION_TABLES = table_files(EXAMINATION, "cross_examination")
EXAMINATION_FIGURES = figure_files(EXAMINATION, "cross_examination")
EXAMINATION_FILES = [f"{EXAMINATION}/shares.parquet", *EXAMINATION_TABLES, *EXAMINATION_FIGURES]


rule cross_examination:
    """Run every method on firms simulated from every paper's model, where the truth is known."""
    input:
        EXAMINATION_FILES,


rule examination_panel:
    """Simulate firms from birth under one paper's model, and store the model's true shares."""
    output:
        panel=f"{EXAMINATION}/truths/{{truth}}/panel.parquet",
        shares=f"{EXAMINATION}/truths/{{truth}}/shares.parquet",
    log:
        f"{EXAMINATION}/logs/truths/{{truth}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=2000),
        runtime=scaled_by_input(base=15),
    params:
        settings=examination_settings,
        code=simulator_code("cross_examination/simulate.py", lambda wildcards: wildcards.truth),
    script:
        "../workflow/scripts/cross_examination/simulate.py"


rule examine:
    """Run one study's method on the panel of every model."""
    input:
        panels=[f"{EXAMINATION}/truths/{truth}/panel.parquet" for truth in simulators()],
    output:
        estimates=f"{EXAMINATION}/estimates/{{method}}.parquet",
    log:
        f"{EXAMINATION}/logs/methods/{{method}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=2000, factor=20),
        runtime=scaled_by_input(base=60, factor=5),
    params:
        settings={"seed": CONFIG.seed, "truths": simulators()},
        code=code("cross_examination/examine.py", lambda wildcards: estimating_modules(wildcards.method)),
    script:
        "../workflow/scripts/cross_examination/examine.py"


rule examined_shares:
    """Work out what one method's estimates imply for the share fixed at birth."""
    input:
        estimates=f"{EXAMINATION}/estimates/{{method}}.parquet",
    output:
        shares=f"{EXAMINATION}/methods/{{method}}.parquet",
    log:
        f"{EXAMINATION}/logs/shares/{{method}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000),
        runtime=scaled_by_input(base=15),
    params:
        code=code("cross_examination/shares.py", lambda wildcards: modules_of([wildcards.method], "answer")),
    script:
        "../workflow/scripts/cross_examination/shares.py"


rule examination_exhibits:
    """Show how far each method is from the truth under each model."""
    input:
        truths=[f"{EXAMINATION}/truths/{truth}/shares.parquet" for truth in simulators()],
        methods=[
            f"{EXAMINATION}/methods/{method}.parquet" for method, one in contracts().items() if not one.is_descriptive
        ],
    output:
        shares=f"{EXAMINATION}/shares.parquet",
        tables=EXAMINATION_TABLES,
        figures=EXAMINATION_FIGURES,
    log:
        f"{EXAMINATION}/logs/exhibits.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000),
        runtime=scaled_by_input(base=15),
    params:
        seed=CONFIG.seed,
        code=code("cross_examination/exhibits.py"),
    script:
        "../workflow/scripts/cross_examination/exhibits.py"
