"""Search for the parameters that match the moments, from one shard of starting values."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.inference.journal import checkpoint
from firmdyn.studies.lentz_mortensen.method.search import starts_step

with job(snakemake):
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    with checkpoint(snakemake.output.searches, snakemake.params.code["digest"]) as journal:
        searches = starts_step(
            moments, shard_draws(snakemake), threads=snakemake.threads, journal=journal, **snakemake.params.settings
        )
        write_parquet(searches, snakemake.output.searches, origin)
