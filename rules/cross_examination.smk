EXAMINATION = RESULTS + CROSS_EXAMINATION
EXAMINATION_TABLES = table_files(EXAMINATION, "cross_examination")
EXAMINATION_FIGURES = figure_files(EXAMINATION, "cross_examination")
EXAMINATION_FILES = [f"{EXAMINATION}/shares.parquet", *EXAMINATION_TABLES, *EXAMINATION_FIGURES]


rule cross_examination:
    input:
        EXAMINATION_FILES,


# Firms seen from birth under one paper's model, and the true shares.
use rule script as examination_panel with:
    output:
        panel=f"{EXAMINATION}/truths/{{truth}}/panel.parquet",
        shares=f"{EXAMINATION}/truths/{{truth}}/shares.parquet",
    log:
        f"{EXAMINATION}/logs/truths/{{truth}}.log",
    resources:
        mem_mb=scaled_by_input(base=2000),
        runtime=scaled_by_input(base=15),
    params:
        settings=examination_settings,
        code=simulator_code("cross_examination/simulate.py", lambda wildcards: wildcards.truth),


# One method on the panel of every model.
use rule script as examine with:
    input:
        panels=[f"{EXAMINATION}/truths/{truth}/panel.parquet" for truth in simulators()],
    output:
        estimates=f"{EXAMINATION}/estimates/{{method}}.parquet",
    log:
        f"{EXAMINATION}/logs/methods/{{method}}.log",
    resources:
        mem_mb=scaled_by_input(base=2000, factor=20),
        runtime=scaled_by_input(base=60, factor=5),
    params:
        settings={"seed": CONFIG.seed, "truths": simulators()},
        code=code("cross_examination/examine.py", lambda wildcards: estimating_modules(wildcards.method)),


# What those estimates say of the share fixed at birth.
use rule script as examined_shares with:
    input:
        estimates=f"{EXAMINATION}/estimates/{{method}}.parquet",
    output:
        shares=f"{EXAMINATION}/methods/{{method}}.parquet",
    log:
        f"{EXAMINATION}/logs/shares/{{method}}.log",
    localrule: True
    params:
        code=code("cross_examination/shares.py", lambda wildcards: modules_of([wildcards.method], "answer")),


# How far each method is from the truth.
use rule script as examination_exhibits with:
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
    params:
        seed=CONFIG.seed,
        code=code("cross_examination/exhibits.py"),
