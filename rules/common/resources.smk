# Threads, memory and time, by the size of a job's input.


def threads_by_input(study):
    """What the study's settings choose for the input's megabytes. Only a dry run asks before the input is there."""

    def threads(wildcards, input):
        return settings_of(wildcards.dataset, study).threads(input.size_mb if all(map(os.path.exists, input)) else 0)

    return threads


def scaled_by_input(base, factor=0):
    """A resource, in megabytes or minutes: `base`, plus `factor` for each megabyte of input, and more on each retry."""
    return lambda wildcards, input, attempt: int(attempt * (base + factor * input.size_mb))


def scaled_by_rows(base, factor):
    """As `scaled_by_input`, for each million rows of the first input. Its size on disk depends on how it compresses."""

    def resource(wildcards, input, attempt):
        # Counting needs Arrow, whose import a small file does not repay.
        return int(attempt * (base + (factor * count_rows(input[0]) / 1e6 if input.size_mb > 1 else 0)))

    return resource


def scaled_by_block(base, factor=0):
    """As `scaled_by_rows`, for a job that reads the panel a block at a time. A monthly panel is read whole."""

    def resource(wildcards, input, attempt):
        is_whole = input.size_mb > 1 and "month" in column_names(input[0])
        return scaled_by_rows(base, factor + 110 * is_whole)(wildcards, input, attempt)

    return resource


def scaled_by_columns(base, factor):
    """As `scaled_by_block`, for a job that holds every column of the panel, at eight bytes a value."""

    def resource(wildcards, input, attempt):
        columns = len(column_names(input[0])) if input.size_mb > 1 else 0
        return scaled_by_block(base, factor + 8 * columns)(wildcards, input, attempt)

    return resource


def source_megabytes(wildcards):
    """The size of the user's own files. A compressed one counts five times."""
    packed = (".gz", ".bz2", ".xz", ".zip")
    return sum(file.stat().st_size * (5 if file.suffix in packed else 1) for file in source_files(wildcards)) / 1e6


def scaled_by_source(base, factor):
    """As `scaled_by_input`, counting the user's own files too."""

    def resource(wildcards, input, attempt):
        return scaled_by_input(base + factor * source_megabytes(wildcards), factor)(wildcards, input, attempt)

    return resource


def scaled_by_firms(base, factor):
    """As `scaled_by_input`, for each firm of a simulation."""
    return lambda wildcards, attempt: int(attempt * (base + factor * (dataset_of(wildcards).simulation.firms or 0)))
