"""Refit Lentz and Mortensen's model to one shard of resampled moments."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.inference.journal import checkpoint
from firmdyn.studies.lentz_mortensen.method.resample import bootstrap_step

with job(snakemake):
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    resamples, fits = read_parquet(snakemake.input.resamples), read_parquet(snakemake.input.fits)
    with checkpoint(snakemake.output.draws, snakemake.params.code["digest"]) as journal:
        draws = bootstrap_step(
            moments,
            resamples,
            fits,
            shard_draws(snakemake),
            threads=snakemake.threads,
            journal=journal,
            **snakemake.params.settings,
        )
        write_parquet(draws, snakemake.output.draws, origin)
