"""Repeat Huber and Pfaffermayr's estimates and tests on one shard of bootstrap samples of firms."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.huber_pfaffermayr.method.resample import bootstrap_groups

with job(snakemake):
    sample, origin = read_firms(snakemake.input.sample), read_origin(snakemake.input.sample)
    estimates, dates = read_parquet(snakemake.input.estimates), read_parquet(snakemake.input.dates)
    draws = bootstrap_groups(sample, estimates, shard_draws(snakemake), dates, **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, origin)
