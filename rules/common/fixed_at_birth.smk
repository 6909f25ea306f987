# The inputs and params that follow from the headline study's groups, variants and forecasts.

MEGABYTES_A_FIT_JOB, MOST_FIT_JOBS = 2, 16


def fit_jobs(wildcards):
    """The groups are not known when the jobs are planned. A larger file can have more of them."""
    dataset, settings = dataset_of(wildcards), settings_of(wildcards.dataset, HEADLINE)
    if not (settings.by or settings.cohort_bands):
        return min(block_jobs(wildcards), len(settings.measures or USUAL_MEASURES))
    by_size = min(int(source_megabytes(wildcards) // MEGABYTES_A_FIT_JOB), MOST_FIT_JOBS)
    return dataset.block_jobs or max(by_size, block_jobs(wildcards))


def variants_of(dataset):
    """Each variant's name, by the stem of its file. A name is the user's text, and may hold any sign."""
    names = settings_of(dataset, HEADLINE).variants
    with refusing():
        if names and CONFIG.datasets[dataset].kind != "panel":
            raise InputError(f"The data set {dataset} has `variants`, which need the firms' rows. Remove them.")
    return {
        f"{re.sub('[^a-z0-9]+', '_', name.lower())[:30]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}": name
        for name in names
    }


def variant_files(folder):
    """An input: the file of each variant."""
    return lambda wildcards: [
        f"{at(folder, wildcards.dataset)}/{stem}.parquet" for stem in variants_of(wildcards.dataset)
    ]


def variant_settings(wildcards):
    """A param: all the settings of one variant, so that a change to another variant does not rerun it."""
    name = variants_of(wildcards.dataset)[wildcards.variant]
    return settings_of(wildcards.dataset, HEADLINE)._variant_arguments(name, CONFIG.seed)


def if_forecasts(path):
    """An input that exists only where the study makes forecasts."""
    return lambda wildcards: if_panel(path)(wildcards) if settings_of(wildcards.dataset, HEADLINE).forecasts else []
