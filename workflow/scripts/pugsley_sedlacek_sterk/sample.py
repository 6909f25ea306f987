"""Trim the cohorts to the ages in use, and compute mean size and the exit rate at each age."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.pugsley_sedlacek_sterk.sample import trim_cohorts

with job(snakemake):
    cohorts, origin = read_firms(snakemake.input.cohorts), read_origin(snakemake.input.cohorts)
    sample, profiles, ledger = trim_cohorts(cohorts, **snakemake.params.settings)
    write_parquet(sample, snakemake.output.sample, origin)
    write_parquet(profiles, snakemake.output.profiles, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
