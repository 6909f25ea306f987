# The jobs that share a pass over a large panel. Each takes some blocks of firms, of about a million rows each.

MEGABYTES_A_JOB, SIMULATED_FIRMS_A_JOB, MOST_BLOCK_JOBS = 80, 500_000, 64


def block_jobs(wildcards):
    """The panel does not exist when the jobs are planned, so their number follows the size of its source."""
    dataset = dataset_of(wildcards)
    if dataset.simulation:
        by_size = (dataset.simulation.firms or 0) // SIMULATED_FIRMS_A_JOB
    else:
        by_size = int(source_megabytes(wildcards) // MEGABYTES_A_JOB)
    return dataset.block_jobs or min(max(by_size, 1), MOST_BLOCK_JOBS)


def block_files(folder, count=block_jobs):
    """An input: `folder`/1-of-4.parquet and so on. With one job there is none, and the next step does the work."""

    def paths(wildcards):
        jobs = count(wildcards)
        return [f"{at(folder, wildcards.dataset)}/{part + 1}-of-{jobs}.parquet" for part in range(jobs) if jobs > 1]

    return paths


def if_in_blocks(path):
    """An input that exists only where several jobs share the pass."""
    return lambda wildcards: [at(path, wildcards.dataset)] if block_jobs(wildcards) > 1 else []
