"""Maximise Abbring and Campbell's likelihoods from one shard of starting values."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.method.search_parts import starts_step

with job(snakemake):
    sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    searches = starts_step(
        shard_draws(snakemake), sample=sample, ledger=ledger, threads=snakemake.threads, **snakemake.params.settings
    )
    write_parquet(searches, snakemake.output.searches, read_origin(snakemake.input.sample))
