"""Recompute Abbring and Campbell's Tables 1 and 2 on one shard of bootstrap samples."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.method.describe import table_bootstrap

with job(snakemake):
    sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    draws = table_bootstrap(sample, ledger, shard_draws(snakemake), **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, read_origin(snakemake.input.sample))
