# Lentz and Mortensen (2007): growth through selection among types of firm. See docs/studies/lentz_mortensen.md.
#
#   panel -> cohort -> moments -> searches -> fit -> bootstrap -> estimates -> tables and figures
#
# The moments may also come from a file, or from the paper.

LENTZ = f"{DATASET}/lentz_mortensen"


rule lentz_mortensen:
    """All results of Lentz and Mortensen (2007), on every data set that runs it."""
    input:
        results_of("lentz_mortensen"),


rule cohort_lentz_mortensen:
    """Follow the firms of the first year, trim those that cannot be used, and count them."""
    input:
        panel=PANEL,
    output:
        cohort=f"{LENTZ}/cohort.parquet",
        facts=f"{LENTZ}/cohort_facts.parquet",
        ledger=f"{LENTZ}/dropped.parquet",
    log:
        log_file("lentz_mortensen", "cohort"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=80),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("lentz_mortensen", "first_year", "years", "min_employment", "by", "labour_quality"),
        unread=unread_sizes("lentz_mortensen"),
        code=code("lentz_mortensen/cohort.py"),
    script:
        "../workflow/scripts/lentz_mortensen/cohort.py"


rule moments_lentz_mortensen:
    """Compute the cohort's moments, and their covariance by resampling its firms."""
    input:
        cohort=f"{LENTZ}/cohort.parquet",
        facts=f"{LENTZ}/cohort_facts.parquet",
        ledger=f"{LENTZ}/dropped.parquet",
    output:
        moments=f"{LENTZ}/moments.parquet",
        description=f"{LENTZ}/description.parquet",
        resamples=f"{LENTZ}/resamples.parquet",
        data_curves=f"{LENTZ}/data_curves.parquet",
        moments_csv=f"{LENTZ}/moments.csv",
    log:
        log_file("lentz_mortensen", "moments"),
    wildcard_constraints:
        dataset=datasets_of_kind(["panel"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_rows(base=600, factor=400),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        settings=study_settings("lentz_mortensen", "seed", "resamples", "min_firms"),
        code=code("lentz_mortensen/moments.py"),
    script:
        "../workflow/scripts/lentz_mortensen/moments.py"


rule read_moments_lentz_mortensen:
    """Read Lentz and Mortensen's moments from a file, for a data set that has no panel."""
    output:
        moments=f"{LENTZ}/moments.parquet",
        description=f"{LENTZ}/description.parquet",
        resamples=f"{LENTZ}/resamples.parquet",
        data_curves=f"{LENTZ}/data_curves.parquet",
        ledger=f"{LENTZ}/dropped.parquet",
        moments_csv=f"{LENTZ}/moments.csv",
    log:
        log_file("lentz_mortensen", "read_moments"),
    wildcard_constraints:
        dataset=datasets_of_kind(["moments"]),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=0.1),
    params:
        contents=contents_of_files("lentz_mortensen"),
        files=paths_of_files("lentz_mortensen"),
        code=code("lentz_mortensen/read_moments.py"),
    script:
        "../workflow/scripts/lentz_mortensen/read_moments.py"


rule printed_moments_lentz_mortensen:
    """Take the moments that Lentz and Mortensen print for Danish firms."""
    output:
        moments=f"{LENTZ}/moments.parquet",
        description=f"{LENTZ}/description.parquet",
        resamples=f"{LENTZ}/resamples.parquet",
        data_curves=f"{LENTZ}/data_curves.parquet",
        ledger=f"{LENTZ}/dropped.parquet",
        moments_csv=f"{LENTZ}/moments.csv",
    log:
        log_file("lentz_mortensen", "printed_moments"),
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
        published=published("lentz_mortensen"),
        code=code("lentz_mortensen/printed_moments.py"),
    script:
        "../workflow/scripts/lentz_mortensen/printed_moments.py"


rule starts_lentz_mortensen:
    """Search for the parameters that match the moments, from one shard of starting values."""
    input:
        moments=f"{LENTZ}/moments.parquet",
    output:
        searches=f"{LENTZ}/starts/{{first}}-{{last}}.parquet",
    log:
        log_file("lentz_mortensen", "starts", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=30),
    params:
        settings=study_settings(
            "lentz_mortensen",
            "seed",
            "types",
            "interest_rate",
            "weight",
            "panels",
            "search_panels",
            "iterations",
            "substitution",
            "start",
        ),
        code=code("lentz_mortensen/starts.py"),
    script:
        "../workflow/scripts/lentz_mortensen/starts.py"


rule profile_lentz_mortensen:
    """Repeat the search at one shard of fixed elasticities of substitution."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        searched=shards(f"{LENTZ}/starts", "lentz_mortensen", count="starts", size="searches_per_job"),
    output:
        searches=f"{LENTZ}/profile/{{first}}-{{last}}.parquet",
    log:
        log_file("lentz_mortensen", "profile", "{first}-{last}"),
    cache: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=60),
    params:
        settings=study_settings(
            "lentz_mortensen",
            "seed",
            "types",
            "interest_rate",
            "weight",
            "panels",
            "search_panels",
            "iterations",
            "profile",
            "profile_starts",
        ),
        code=code("lentz_mortensen/profile.py"),
    script:
        "../workflow/scripts/lentz_mortensen/profile.py"


rule fit_lentz_mortensen:
    """Finish the best search on all the simulated panels, and then fit each group."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        searched=shards(f"{LENTZ}/starts", "lentz_mortensen", count="starts", size="searches_per_job"),
        profiled=shards(f"{LENTZ}/profile", "lentz_mortensen", count="profile_points", size="searches_per_job"),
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
        settings=study_settings(
            "lentz_mortensen",
            "seed",
            "types",
            "interest_rate",
            "weight",
            "panels",
            "search_panels",
            "iterations",
            "starts",
            "substitution",
            "common_substitution",
            "repeats",
        ),
        code=code("lentz_mortensen/fit.py"),
    script:
        "../workflow/scripts/lentz_mortensen/fit.py"


rule bootstrap_lentz_mortensen:
    """Refit Lentz and Mortensen's model to one shard of resampled moments."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        resamples=f"{LENTZ}/resamples.parquet",
        fits=f"{LENTZ}/fits.parquet",
    output:
        draws=f"{LENTZ}/bootstrap/{{first}}-{{last}}.parquet",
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
        settings=study_settings(
            "lentz_mortensen",
            "seed",
            "types",
            "interest_rate",
            "weight",
            "panels",
            "search_panels",
            "iterations",
            "free_substitution",
        ),
        code=code("lentz_mortensen/bootstrap.py"),
    script:
        "../workflow/scripts/lentz_mortensen/bootstrap.py"


rule estimates_lentz_mortensen:
    """Simulate what the fits imply for growth, and add the bootstrap's intervals."""
    input:
        moments=f"{LENTZ}/moments.parquet",
        description=f"{LENTZ}/description.parquet",
        data_curves=f"{LENTZ}/data_curves.parquet",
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
        settings=study_settings("lentz_mortensen", "seed", "panels"),
        printed=if_published("lentz_mortensen"),
        code=code("lentz_mortensen/estimates.py"),
    script:
        "../workflow/scripts/lentz_mortensen/estimates.py"


rule comparisons_lentz_mortensen:
    """Set our numbers for the Danish moments against those that Lentz and Mortensen print."""
    input:
        estimates=f"{LENTZ}/estimates.parquet",
    output:
        comparisons=f"{LENTZ}/comparisons.parquet",
    log:
        log_file("lentz_mortensen", "comparisons"),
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
        settings=study_settings("lentz_mortensen", "seed", "panels"),
        published=published("lentz_mortensen"),
        code=code("lentz_mortensen/comparisons.py"),
    script:
        "../workflow/scripts/lentz_mortensen/comparisons.py"


rule exhibits_lentz_mortensen:
    """Draw the tables and figures of Lentz and Mortensen (2007)."""
    input:
        estimates=f"{LENTZ}/estimates.parquet",
        curves=f"{LENTZ}/curves.parquet",
        searches=f"{LENTZ}/searches.parquet",
        dropped=f"{LENTZ}/dropped.parquet",
    output:
        tables=table_files(
            LENTZ,
            "summary",
            "sample",
            *numbered("table", 15),
            "groups",
            "counterfactuals",
            "identification",
            "searches",
            "griliches_regev",
            "recovery",
        ),
        figures=figure_files(LENTZ, *numbered("figure", 5), "figure_4_variants"),
    log:
        log_file("lentz_mortensen", "exhibits"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled_by_input(base=1000, factor=10),
        runtime=scaled_by_input(base=15, factor=1),
    params:
        context=context("lentz_mortensen"),
        code=calls("studies.lentz_mortensen.exhibits.assemble:exhibits", "exhibits.py"),
    script:
        "../workflow/scripts/exhibits.py"
