# Abbring and Campbell (2003): shocks, learning and exit in a firm's first year. See docs/studies/abbring_campbell.md.
#
#   panel -> cohort -> trimming -> searches -> fit -> bootstrap -> estimates -> tables and figures
#     +-> markets -> the test on market size, among the descriptive estimates
#
# rules/texas.smk makes the paper's kind of panel from Texas tax returns.

ABBRING = f"{DATASET}/abbring_campbell"


rule abbring_campbell:
    """All results of Abbring and Campbell (2003), on every data set that runs it."""
    input:
        results_of("abbring_campbell"),


rule cohort_abbring_campbell:
    """Put every firm's sales in event time, counted from its birth."""
    input:
        panel=PANEL,
    output:
        cohort=f"{ABBRING}/cohort.parquet",
        periods=f"{ABBRING}/periods.parquet",
    log:
        log_file("abbring_campbell", "cohort"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("abbring_campbell", "measure", "horizon", "relative_to", "by"),
        unread=unread_sizes("abbring_campbell"),
        code=code("abbring_campbell/cohort.py"),
    script:
        "../workflow/scripts/abbring_campbell/cohort.py"


rule sample_abbring_campbell:
    """Trim the cohort to usable histories up to the horizon, and count the rows that each rule drops."""
    input:
        cohort=f"{ABBRING}/cohort.parquet",
        periods=f"{ABBRING}/periods.parquet",
    output:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
    log:
        log_file("abbring_campbell", "sample"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("abbring_campbell", "measure", "horizon"),
        code=code("abbring_campbell/sample.py"),
    script:
        "../workflow/scripts/abbring_campbell/sample.py"


rule table_bootstrap_abbring_campbell:
    """Recompute Abbring and Campbell's Tables 1 and 2 on one shard of bootstrap samples."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
    output:
        draws=f"{ABBRING}/table_bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("abbring_campbell", "table_bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=150),
        runtime=scaled_by_input(base=30, factor=1),
    params:
        settings=study_settings("abbring_campbell", "seed", "max_firms", "horizon", "min_firms"),
        code=code("abbring_campbell/table_bootstrap.py"),
    script:
        "../workflow/scripts/abbring_campbell/table_bootstrap.py"


rule markets_abbring_campbell:
    """Take one year's firms with their markets, for the test on market size."""
    input:
        panel=PANEL,
    output:
        markets=f"{ABBRING}/markets.parquet",
    log:
        log_file("abbring_campbell", "markets"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=200),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("abbring_campbell", "measure", "by", "market_size", "market_controls", "market_year"),
        unread=unread_sizes("abbring_campbell"),
        code=code("abbring_campbell/markets.py"),
    script:
        "../workflow/scripts/abbring_campbell/markets.py"


rule describe_abbring_campbell:
    """Describe the cohort's sales and exits without a model."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
        draws=shards(f"{ABBRING}/table_bootstrap", "abbring_campbell", count="table_draws", size="table_draws_per_job"),
        markets=f"{ABBRING}/markets.parquet",
    output:
        described=f"{ABBRING}/described.parquet",
    log:
        log_file("abbring_campbell", "describe"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=1000, factor=150),
        runtime=scaled_by_input(base=30, factor=1),
    params:
        settings=study_settings(
            "abbring_campbell",
            "seed",
            "max_firms",
            "horizon",
            "min_firms",
            "table_draws",
            "derivative_firms",
            "bandwidth",
        ),
        code=code("abbring_campbell/describe.py"),
    script:
        "../workflow/scripts/abbring_campbell/describe.py"


rule starts_abbring_campbell:
    """Maximise Abbring and Campbell's likelihoods from one shard of starting values."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
    output:
        searches=f"{ABBRING}/starts/{{first}}-{{last}}.parquet",
    log:
        log_file("abbring_campbell", "starts", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=study_settings(
            "abbring_campbell",
            "seed",
            "max_firms",
            "horizon",
            "min_firms",
            "node_density",
            "max_iterations",
            "starts",
            "models",
        ),
        code=code("abbring_campbell/starts.py"),
    script:
        "../workflow/scripts/abbring_campbell/starts.py"


rule nested_abbring_campbell:
    """Start each of the paper's models from the others' maxima, and profile the noise in the owner's signal."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
        started=shards(f"{ABBRING}/starts", "abbring_campbell", count="searches", size="searches_per_job"),
    output:
        searches=f"{ABBRING}/nested_searches.parquet",
    log:
        log_file("abbring_campbell", "nested"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=study_settings(
            "abbring_campbell",
            "seed",
            "max_firms",
            "horizon",
            "min_firms",
            "node_density",
            "max_iterations",
            "starts",
            "models",
            "profile_points",
            "profile_max",
        ),
        code=code("abbring_campbell/nested.py"),
    script:
        "../workflow/scripts/abbring_campbell/nested.py"


rule chance_abbring_campbell:
    """Start each model with exit by chance from the others' maxima."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
        started=shards(f"{ABBRING}/starts", "abbring_campbell", count="searches", size="searches_per_job"),
    output:
        searches=f"{ABBRING}/chance_searches.parquet",
    log:
        log_file("abbring_campbell", "chance"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=study_settings(
            "abbring_campbell",
            "seed",
            "max_firms",
            "horizon",
            "min_firms",
            "node_density",
            "max_iterations",
            "starts",
            "models",
        ),
        code=code("abbring_campbell/chance.py"),
    script:
        "../workflow/scripts/abbring_campbell/chance.py"


rule null_abbring_campbell:
    """Fit one shard of cohorts that are simulated without learning, for the test of learning."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
        started=shards(f"{ABBRING}/starts", "abbring_campbell", count="searches", size="searches_per_job"),
        nested=f"{ABBRING}/nested_searches.parquet",
        by_chance=f"{ABBRING}/chance_searches.parquet",
    output:
        searches=f"{ABBRING}/null_cohorts/{{first}}-{{last}}.parquet",
    log:
        log_file("abbring_campbell", "null", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=study_settings(
            "abbring_campbell",
            "seed",
            "max_firms",
            "horizon",
            "min_firms",
            "node_density",
            "max_iterations",
            "starts",
            "models",
            "profile_points",
            "profile_max",
            "null_draws",
        ),
        code=code("abbring_campbell/null.py"),
    script:
        "../workflow/scripts/abbring_campbell/null.py"


rule fit_abbring_campbell:
    """Take each model's best search, and compute its standard errors, tests and implications."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
        started=shards(f"{ABBRING}/starts", "abbring_campbell", count="searches", size="searches_per_job"),
        nested=f"{ABBRING}/nested_searches.parquet",
        by_chance=f"{ABBRING}/chance_searches.parquet",
        nulls=shards(f"{ABBRING}/null_cohorts", "abbring_campbell", count="null_draws", size="null_draws_per_job"),
    output:
        estimates=f"{ABBRING}/point_estimates.parquet",
        profile=f"{ABBRING}/profile.parquet",
    log:
        log_file("abbring_campbell", "fit"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=study_settings(
            "abbring_campbell",
            "seed",
            "max_firms",
            "horizon",
            "min_firms",
            "node_density",
            "max_iterations",
            "histories",
            "starts",
            "profile_points",
            "profile_max",
            "models",
            "null_draws",
        ),
        code=code("abbring_campbell/fit.py"),
    script:
        "../workflow/scripts/abbring_campbell/fit.py"


rule bootstrap_abbring_campbell:
    """Refit Abbring and Campbell's models to one shard of bootstrap samples of firms."""
    input:
        sample=f"{ABBRING}/sample.parquet",
        ledger=f"{ABBRING}/dropped.parquet",
        estimates=f"{ABBRING}/point_estimates.parquet",
    output:
        draws=f"{ABBRING}/bootstrap/{{first}}-{{last}}.parquet",
    log:
        log_file("abbring_campbell", "bootstrap", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: threads_by_input("abbring_campbell")
    resources:
        mem_mb=scaled_by_rows(base=600, factor=100),
        runtime=scaled_by_input(base=30, factor=5),
    params:
        settings=study_settings(
            "abbring_campbell", "seed", "max_firms", "horizon", "bootstrap_models", "node_density", "max_iterations"
        ),
        code=code("abbring_campbell/bootstrap.py"),
    script:
        "../workflow/scripts/abbring_campbell/bootstrap.py"


rule estimates_abbring_campbell:
    """Join Abbring and Campbell's point estimates, their bootstrap intervals and the cohort's description."""
    input:
        estimates=f"{ABBRING}/point_estimates.parquet",
        draws=shards(f"{ABBRING}/bootstrap", "abbring_campbell"),
        described=f"{ABBRING}/described.parquet",
        entry=if_panel(ENTRY),
    output:
        estimates=f"{ABBRING}/estimates.parquet",
    log:
        log_file("abbring_campbell", "estimates"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=500, factor=30),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        code=code("abbring_campbell/estimates.py"),
    script:
        "../workflow/scripts/abbring_campbell/estimates.py"


rule comparisons_abbring_campbell:
    """Recompute Abbring and Campbell's Tables 5 and 7 from their printed estimates."""
    output:
        comparisons=f"{ABBRING}/comparisons.parquet",
        tables=table_files(ABBRING, "table_5", "table_7", "comparison"),
    log:
        log_file("abbring_campbell", "comparisons"),
    wildcard_constraints:
        dataset=datasets_of_kind(["published"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("abbring_campbell", "seed", "replications"),
        published=published("abbring_campbell"),
        code=code("abbring_campbell/comparisons.py"),
    script:
        "../workflow/scripts/abbring_campbell/comparisons.py"


rule exhibits_abbring_campbell:
    """Draw the tables and figures of Abbring and Campbell (2003)."""
    input:
        estimates=f"{ABBRING}/estimates.parquet",
        profile=f"{ABBRING}/profile.parquet",
        dropped=f"{ABBRING}/dropped.parquet",
    output:
        tables=table_files(
            ABBRING,
            "summary",
            "sample",
            *numbered("table", 7),
            "three_lags",
            "market_size",
            "learning",
            "chance_exit",
            "chance_learning",
            "models",
            "decomposition",
            "predictions",
            "recovery",
        ),
        figures=figure_files(ABBRING, "figure_1", "cohort"),
    log:
        log_file("abbring_campbell", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("abbring_campbell"),
        code=calls("studies.abbring_campbell.exhibits.assemble:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"


# Both rules write Tables 5 and 7. Where the data set is the paper's own numbers, the first one does.
ruleorder: comparisons_abbring_campbell > exhibits_abbring_campbell
