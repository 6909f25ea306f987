"""Refit the size processes to one shard of bootstrap samples of firms."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.pugsley_sedlacek_sterk.method.resample import bootstrap_groups

with job(snakemake):
    draws = bootstrap_groups(read_firms(snakemake.input.sample), shard_draws(snakemake), **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, read_origin(snakemake.input.sample))
