"""Describe the cohort's sales and exits without a model."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.method.describe import describe_groups

with job(snakemake):
    sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    drawn, markets = read_shards(snakemake.input.draws), read_parquet(snakemake.input.markets)
    described = describe_groups(sample, ledger, drawn=drawn, markets=markets, **snakemake.params.settings)
    write_parquet(described, snakemake.output.described, read_origin(snakemake.input.sample))
