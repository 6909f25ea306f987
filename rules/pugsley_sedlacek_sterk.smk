PSS = "pugsley_sedlacek_sterk"
PSS_DIR = f"{DATASET}/{PSS}"
PSS_TABLES = table_files(
    PSS_DIR, "summary", "table_1", "ex_ante_share", "intervals", "table_2", "selection", "calibration", "sample"
)
PSS_FIGURES = figure_files(PSS_DIR, *(f"figure_{number}" for number in range(1, 9)))
PSS_SIMPLE_TABLE = table_files(PSS_DIR, "simple_cases")
PSS_SIMPLE_FIGURE = figure_files(PSS_DIR, "simple_cases")
PSS_COMPARISON = table_files(PSS_DIR, "published", "readings")


def pss_results(dataset):
    comparison = PSS_COMPARISON if CONFIG.datasets[dataset].published else []
    files = [PSS_DIR + name for name in ("/estimates.parquet", "/autocovariances.csv", "/profiles.csv")]
    return at([*files, *PSS_TABLES, *comparison, *PSS_FIGURES, *PSS_SIMPLE_TABLE, *PSS_SIMPLE_FIGURE], dataset)


def pss_from_panel(name):
    """An input that exists only where the data set is a panel."""
    return lambda wildcards: at(f"{PSS_DIR}/{name}", wildcards.dataset) if dataset_of(wildcards).kind == "panel" else []


def pss_printed(wildcards):
    """The paper's numbers, where they are the data set."""
    return published(PSS) if dataset_of(wildcards).published else None


def pss_given_economy(wildcards):
    """Table 2, where there is nothing but the paper to calibrate to."""
    uncalibrated = dataset_of(wildcards).published and not settings_of(wildcards.dataset, PSS).profiles
    return published(PSS)["table_2"] if uncalibrated else None


def pss_files(wildcards):
    files = {"moments": dataset_of(wildcards).moments, "profiles": settings_of(wildcards.dataset, PSS).profiles}
    return {kind: file for kind, file in files.items() if file}


def pss_draws(wildcards):
    return shards(PSS_DIR + "/bootstrap", PSS)(wildcards) if dataset_of(wildcards).kind == "panel" else []


def pss_starts(wildcards):
    starts = settings_of(wildcards.dataset, PSS).calibration_starts()
    return [at(f"{PSS_DIR}/calibration/{start}.parquet", wildcards.dataset) for start in starts]


STUDY_RESULTS[PSS] = pss_results


rule pugsley_sedlacek_sterk:
    input:
        lambda wildcards: study_targets(PSS),


rule sample_pugsley_sedlacek_sterk:
    """Log sizes by age, net of industry and cohort effects, and the panel's own size and exit by age."""
    input:
        panel=PANEL,
    output:
        sample=PSS_DIR + "/sample.parquet",
        profiles=PSS_DIR + "/panel_profiles.parquet",
        ledger=PSS_DIR + "/ledger.parquet",
    log:
        log_file(PSS, "sample"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=25),
    params:
        settings=setting(PSS, "measure", "max_age", "min_firms", "by"),
        code=code("pugsley_sedlacek_sterk/sample.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/sample.py"


rule moments_pugsley_sedlacek_sterk:
    """Autocovariances and profiles by age: from the sample, from the user's files or from the paper."""
    input:
        sample=pss_from_panel("sample.parquet"),
        profiles=pss_from_panel("panel_profiles.parquet"),
    output:
        moments=PSS_DIR + "/moments.parquet",
        profiles=PSS_DIR + "/profiles.parquet",
        moments_csv=PSS_DIR + "/autocovariances.csv",
        profiles_csv=PSS_DIR + "/profiles.csv",
    log:
        log_file(PSS, "moments"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=8),
    params:
        settings=setting(PSS, "max_age", "min_firms"),
        printed=pss_printed,
        contents=lambda wildcards: {kind: content(file) for kind, file in pss_files(wildcards).items()},
        files=lambda wildcards, input: pss_files(wildcards),
        code=code("pugsley_sedlacek_sterk/moments.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/moments.py"


rule fit_pugsley_sedlacek_sterk:
    """The seven specifications, with sandwich intervals."""
    input:
        moments=PSS_DIR + "/moments.parquet",
    output:
        fits=PSS_DIR + "/fits.parquet",
        processes=PSS_DIR + "/processes.parquet",
    log:
        log_file(PSS, "fit"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=8),
    params:
        printed=pss_printed,
        code=code("pugsley_sedlacek_sterk/fit.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/fit.py"


rule bootstrap_pugsley_sedlacek_sterk:
    """One shard of bootstrap draws."""
    input:
        sample=PSS_DIR + "/sample.parquet",
    output:
        draws=PSS_DIR + "/bootstrap/{first}-{last}.parquet",
    log:
        log_file(PSS, "bootstrap", "{first}-{last}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=8),
    params:
        settings=setting(PSS, "min_firms", "seed"),
        code=code("pugsley_sedlacek_sterk/bootstrap.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/bootstrap.py"


rule calibrate_pugsley_sedlacek_sterk:
    """One start of the calibration, for the baseline and the restricted economy."""
    input:
        moments=PSS_DIR + "/moments.parquet",
        profiles=PSS_DIR + "/profiles.parquet",
    output:
        start=PSS_DIR + "/calibration/{start,[0-9]+}.parquet",
    log:
        log_file(PSS, "calibrate", "{start}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=600, factor=8),
    params:
        settings=setting(PSS, "calibrate_to", "seed"),
        assumptions=setting(PSS, "discount", "substitution", "entry_cost_ratio", "weights"),
        given=pss_given_economy,
        code=code("pugsley_sedlacek_sterk/calibrate.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/calibrate.py"


rule experiments_pugsley_sedlacek_sterk:
    """Selection and the entry cost, in the best calibration of each economy."""
    input:
        moments=PSS_DIR + "/moments.parquet",
        profiles=PSS_DIR + "/profiles.parquet",
        starts=pss_starts,
    output:
        economies=PSS_DIR + "/economies.parquet",
        curves=PSS_DIR + "/curves.parquet",
    log:
        log_file(PSS, "experiments"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=2000, factor=8),
    params:
        settings=setting(PSS, "calibrate_to", "entry_cost_multiples"),
        given=pss_given_economy,
        code=code("pugsley_sedlacek_sterk/experiments.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/experiments.py"


rule estimates_pugsley_sedlacek_sterk:
    """The statistical and the structural estimates in one table."""
    input:
        fits=PSS_DIR + "/fits.parquet",
        economies=PSS_DIR + "/economies.parquet",
        draws=pss_draws,
    output:
        estimates=PSS_DIR + "/estimates.parquet",
    log:
        log_file(PSS, "estimates"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=20),
    params:
        code=code("pugsley_sedlacek_sterk/estimates.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/estimates.py"


rule tables_pugsley_sedlacek_sterk:
    """Tables 1 and 2, and those that go with them."""
    input:
        estimates=PSS_DIR + "/estimates.parquet",
        moments=PSS_DIR + "/moments.parquet",
        profiles=PSS_DIR + "/profiles.parquet",
        ledger=pss_from_panel("ledger.parquet"),
        starts=pss_starts,
    output:
        tables=PSS_TABLES,
        simple_cases=PSS_SIMPLE_TABLE,
    log:
        log_file(PSS, "tables"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=500, factor=8),
    params:
        settings=setting(PSS, "measure"),
        published=published(PSS),
        given=pss_given_economy,
        simulation=simulated_with(PSS),
        code=code("pugsley_sedlacek_sterk/tables.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/tables.py"


rule figures_pugsley_sedlacek_sterk:
    """Figures 1 to 8, and the illustration of the simple cases."""
    input:
        estimates=PSS_DIR + "/estimates.parquet",
        moments=PSS_DIR + "/moments.parquet",
        profiles=PSS_DIR + "/profiles.parquet",
        processes=PSS_DIR + "/processes.parquet",
        curves=PSS_DIR + "/curves.parquet",
    output:
        figures=PSS_FIGURES,
        simple_cases=PSS_SIMPLE_FIGURE,
    log:
        log_file(PSS, "figures"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=scaled_by_input(base=700, factor=8),
    params:
        settings=setting(PSS, "calibrate_to"),
        code=code("pugsley_sedlacek_sterk/figures.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/figures.py"


rule comparison_pugsley_sedlacek_sterk:
    """The paper's derived numbers, computed again."""
    output:
        PSS_COMPARISON,
    log:
        log_file(PSS, "comparison"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        published=published(PSS),
        code=code("pugsley_sedlacek_sterk/comparison.py"),
    script:
        "../workflow/scripts/pugsley_sedlacek_sterk/comparison.py"
