"""Refit Klette and Raknerud's models to one shard of bootstrap samples of firms."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.klette_raknerud.method.resample import bootstrap_fits

with job(snakemake):
    helmert, origin = read_firms(snakemake.input.helmert), read_origin(snakemake.input.helmert)
    draws = bootstrap_fits(
        helmert, read_parquet(snakemake.input.fits), shard_draws(snakemake), **snakemake.params.settings
    )
    write_parquet(draws, snakemake.output.draws, origin)
