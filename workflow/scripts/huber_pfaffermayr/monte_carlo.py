"""Run one shard of the replications behind Huber and Pfaffermayr's Table 1."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import write_parquet
from firmdyn.studies.huber_pfaffermayr.method.monte_carlo import monte_carlo_step

with job(snakemake):
    counts = monte_carlo_step(shard_draws(snakemake), **snakemake.params.settings)["counts"]
    write_parquet(counts.frame, snakemake.output.counts, counts.origin)
