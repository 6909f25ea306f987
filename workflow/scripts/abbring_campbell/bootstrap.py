"""Refit Abbring and Campbell's models to one shard of bootstrap samples of firms."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.method.resample import bootstrap_groups

with job(snakemake):
    sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    estimates = read_parquet(snakemake.input.estimates)
    draws = bootstrap_groups(
        sample, ledger, estimates, shard_draws(snakemake), threads=snakemake.threads, **snakemake.params.settings
    )
    write_parquet(draws, snakemake.output.draws, read_origin(snakemake.input.sample))
