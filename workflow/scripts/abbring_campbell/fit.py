"""Take each model's best search, and compute its standard errors, tests and implications."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.groups import fit_step

with job(snakemake):
    sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    searched = (
        read_shards(snakemake.input.started),
        read_parquet(snakemake.input.nested),
        read_parquet(snakemake.input.by_chance),
    )
    estimates, profile = fit_step(
        *searched,
        read_shards(snakemake.input.nulls),
        sample=sample,
        ledger=ledger,
        threads=snakemake.threads,
        **snakemake.params.settings,
    )
    origin = read_origin(snakemake.input.sample)
    write_parquet(estimates, snakemake.output.estimates, origin)
    write_parquet(profile, snakemake.output.profile, origin)
