EXAMINATION = RESULTS + CROSS_EXAMINATION
EXAMINATION_TABLES = table_files(EXAMINATION, "cross_examination")
EXAMINATION_FIGURES = figure_files(EXAMINATION, "cross_examination")
EXAMINATION_FILES = [f"{EXAMINATION}/shares.parquet", *EXAMINATION_TABLES, *EXAMINATION_FIGURES]


rule cross_examination:
    input:
        EXAMINATION_FILES,


rule examination_panel:
    """Firms seen from birth under one paper's model, and the true shares."""
    output:
        panel=f"{EXAMINATION}/truths/{{truth}}/panel.parquet",
        shares=f"{EXAMINATION}/truths/{{truth}}/shares.parquet",
    log:
        f"{EXAMINATION}/logs/truths/{{truth}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=2000, factor=0),
        runtime=scaled_by_input(base=15, factor=0),
    params:
        settings=examination_settings,
        code=code("cross_examination/simulate.py", lambda wildcards: modules_of([wildcards.truth], "simulate")),
    script:
        "../workflow/scripts/cross_examination/simulate.py"


rule examine:
    """One method on the panel of every model."""
    input:
        panels=[f"{EXAMINATION}/truths/{truth}/panel.parquet" for truth in simulators()],
    output:
        shares=f"{EXAMINATION}/methods/{{method}}.parquet",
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
        code=code(
            "cross_examination/examine.py",
            lambda wildcards: estimating_modules(wildcards.method),
            lambda wildcards: modules_of([wildcards.method], "answer"),
        ),
    script:
        "../workflow/scripts/cross_examination/examine.py"


rule examination_exhibits:
    """How far each method is from the truth."""
    input:
        truths=[f"{EXAMINATION}/truths/{truth}/shares.parquet" for truth in simulators()],
        methods=[f"{EXAMINATION}/methods/{method}.parquet" for method in studies()],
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
        mem_mb=scaled_by_input(base=1000, factor=0),
        runtime=scaled_by_input(base=10, factor=0),
    params:
        seed=CONFIG.seed,
        code=code("cross_examination/exhibits.py"),
    script:
        "../workflow/scripts/cross_examination/exhibits.py"
