"""Repeat the search at one shard of fixed elasticities of substitution."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.inference.journal import checkpoint
from firmdyn.studies.lentz_mortensen.method.search import profile_step

with job(snakemake):
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    searched = read_shards(snakemake.input.searched)
    with checkpoint(snakemake.output.searches, snakemake.params.code["digest"]) as journal:
        searches = profile_step(
            moments,
            searched,
            shard_draws(snakemake),
            threads=snakemake.threads,
            journal=journal,
            **snakemake.params.settings,
        )
        write_parquet(searches, snakemake.output.searches, origin)
