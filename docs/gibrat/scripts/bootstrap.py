"""Repeat the regression of growth on one shard of bootstrap samples of firms."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.gibrat.groups import bootstrap_groups

with job(snakemake):
    sample, origin = read_firms(snakemake.input.sample), read_origin(snakemake.input.sample)
    draws = bootstrap_groups(sample, shard_draws(snakemake), **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, origin)
