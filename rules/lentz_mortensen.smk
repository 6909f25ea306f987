LENTZ = f"{DATASET}/lentz_mortensen"
LENTZ_TABLES = table_files(LENTZ, "summary", "sample", *(f"table_{number}" for number in range(1, 7)))
LENTZ_BY_GROUP = table_files(LENTZ, *(f"table_{number}" for number in range(7, 16)))
LENTZ_DIAGNOSTICS = table_files(LENTZ, "groups", "counterfactuals", "identification", "searches")
LENTZ_RECOVERY = table_files(LENTZ, "recovery")
LENTZ_FIGURES = figure_files(LENTZ, *(f"figure_{number}" for number in range(1, 6)))

lentz_method = step_settings("lentz_mortensen", "method")
lentz_starts = shards(f"{LENTZ}/starts", "lentz_mortensen", "starts", "searches_per_job")

STUDY_RESULTS["lentz_mortensen"] = lambda dataset: at(
    [
        f"{LENTZ}/estimates.parquet",
        f"{LENTZ}/moments.csv",
        *[f"{LENTZ}/comparisons.parquet"] * CONFIG.datasets[dataset].published,
        *LENTZ_TABLES,
        *LENTZ_BY_GROUP * bool(CONFIG.datasets[dataset].kind != "panel" or settings_of(dataset, "lentz_mortensen").by),
        *LENTZ_DIAGNOSTICS,
        *LENTZ_RECOVERY * CONFIG.datasets[dataset].simulated_by("lentz_mortensen"),
        *LENTZ_FIGURES,
    ],
    dataset,
)


rule lentz_mortensen:
    input:
        lambda wildcards: study_targets("lentz_mortensen"),


rule moments_lentz_mortensen:
    """The moments and their covariance: from the panel, from the user's file or from the paper."""
    input:
        panel=if_panel(PANEL),
    output:
        moments=f"{LENTZ}/moments.parquet",
        description=f"{LENTZ}/description.parquet",
        resamples=f"{LENTZ}/resamples.parquet",
        data_curves=f"{LENTZ}/data_curves.parquet",
        ledger=f"{LENTZ}/dropped.parquet",
        moments_csv=f"{LENTZ}/moments.csv",
    log:
        log_file("lentz_mortensen", "moments"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=80),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        sample=step_settings("lentz_mortensen", "sample"),
        unread=unread_sizes("lentz_mortensen"),
        settings=step_settings("lentz_mortensen", "moments"),
        printed=if_published("lentz_mortensen"),
        contents=lambda wildcards: [content(file) for file in files_of(wildcards, "lentz_mortensen").values()],
        files=lambda wildcards, input: {key: str(file) for key, file in files_of(wildcards, "lentz_mortensen").items()},
        code=code("lentz_mortensen/moments.py"),
    script:
        "../workflow/scripts/lentz_mortensen/moments.py"


rule starts_lentz_mortensen:
    """Some starts of the global search, on few simulated panels."""
    input:
        moments=f"{LENTZ}/moments.parquet",
    output:
        f"{LENTZ}/starts/{{first}}-{{last}}.parquet",
    log:
        log_file("lentz_mortensen", "starts", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=30, factor=0),
    params:
        method=lentz_method,
        settings=step_settings("lentz_mortensen", "starts"),
        code=code("lentz_mortensen/starts.py"),
    script:
        "../workflow/scripts/lentz_mortensen/starts.py"


rule profile_lentz_mortensen:
    """The search at some fixed elasticities of substitution."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        starts=lentz_starts,
    output:
        f"{LENTZ}/profile/{{first}}-{{last}}.parquet",
    log:
        log_file("lentz_mortensen", "profile", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=60, factor=0),
    params:
        method=lentz_method,
        settings=step_settings("lentz_mortensen", "profile"),
        code=code("lentz_mortensen/profile_search.py"),
    script:
        "../workflow/scripts/lentz_mortensen/profile_search.py"


rule fit_lentz_mortensen:
    """The lowest search finished on all the panels, and then each group."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        starts=lentz_starts,
        profile=shards(f"{LENTZ}/profile", "lentz_mortensen", "profile_points", "searches_per_job"),
    output:
        fits=f"{LENTZ}/fits.parquet",
        searches=f"{LENTZ}/searches.parquet",
    log:
        log_file("lentz_mortensen", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 8 if CONFIG.effort == "paper" else 1
    resources:
        mem_mb=scaled_by_input(base=1500, factor=10),
        runtime=scaled_by_input(base=60, factor=300),
    params:
        method=lentz_method,
        settings=step_settings("lentz_mortensen", "fit"),
        code=code("lentz_mortensen/fit.py"),
    script:
        "../workflow/scripts/lentz_mortensen/fit.py"


rule bootstrap_lentz_mortensen:
    """One shard of draws of the recentred bootstrap."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        resamples=f"{LENTZ}/resamples.parquet",
        fits=f"{LENTZ}/fits.parquet",
    output:
        f"{LENTZ}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("lentz_mortensen", "bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=30, factor=20),
    params:
        method=lentz_method,
        settings=step_settings("lentz_mortensen", "bootstrap"),
        code=code("lentz_mortensen/bootstrap.py"),
    script:
        "../workflow/scripts/lentz_mortensen/bootstrap.py"


rule estimates_lentz_mortensen:
    """What the fits imply, by simulation, with the data and the bootstrap in one table."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        description=f"{LENTZ}/description.parquet",
        curves=f"{LENTZ}/data_curves.parquet",
        fits=f"{LENTZ}/fits.parquet",
        draws=shards(f"{LENTZ}/bootstrap", "lentz_mortensen"),
        entry=if_panel(ENTRY),
    output:
        estimates=f"{LENTZ}/estimates.parquet",
        curves=f"{LENTZ}/curves.parquet",
    log:
        log_file("lentz_mortensen", "estimates"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1500, factor=30),
        runtime=scaled_by_input(base=15, factor=5),
    params:
        settings=step_settings("lentz_mortensen", "estimates"),
        printed=if_published("lentz_mortensen"),
        code=code("lentz_mortensen/estimates.py"),
    script:
        "../workflow/scripts/lentz_mortensen/estimates.py"


rule exhibits_lentz_mortensen:
    """Every table and figure."""
    input:
        f"{LENTZ}/estimates.parquet",
        f"{LENTZ}/curves.parquet",
        f"{LENTZ}/searches.parquet",
        f"{LENTZ}/dropped.parquet",
    output:
        tables=[*LENTZ_TABLES, *LENTZ_BY_GROUP, *LENTZ_DIAGNOSTICS, *LENTZ_RECOVERY],
        figures=LENTZ_FIGURES,
    log:
        log_file("lentz_mortensen", "exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("lentz_mortensen"),
        code=calls("studies.lentz_mortensen.release:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"


rule comparisons_lentz_mortensen:
    """The paper's derived and simulated numbers, computed again."""
    input:
        estimates=f"{LENTZ}/estimates.parquet",
    output:
        comparisons=f"{LENTZ}/comparisons.parquet",
    log:
        log_file("lentz_mortensen", "comparisons"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=0),
        runtime=scaled_by_input(base=15, factor=0),
    params:
        settings=lambda wildcards: {
            **step_settings("lentz_mortensen", "estimates")(wildcards),
            "published": published("lentz_mortensen"),
        },
        code=calls("studies.lentz_mortensen.comparison:comparisons"),
    script:
        "../workflow/scripts/step.py"
