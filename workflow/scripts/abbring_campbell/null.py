"""Fit one shard of cohorts that are simulated without learning, for the test of learning."""

from firmdyn.runner.jobs import job, shard_draws

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.method.search_parts import null_step

with job(snakemake):
    sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    searched = (
        read_shards(snakemake.input.started),
        read_parquet(snakemake.input.nested),
        read_parquet(snakemake.input.by_chance),
    )
    searches = null_step(
        *searched,
        shard_draws(snakemake),
        sample=sample,
        ledger=ledger,
        threads=snakemake.threads,
        **snakemake.params.settings,
    )
    write_parquet(searches, snakemake.output.searches, read_origin(snakemake.input.sample))
