"""Trim the cohort to usable histories up to the horizon, and count the rows that each rule drops."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.sample import trim_cohort

with job(snakemake):
    cohort, origin = read_firms(snakemake.input.cohort), read_origin(snakemake.input.cohort)
    sample, ledger = trim_cohort(cohort, read_parquet(snakemake.input.periods), **snakemake.params.settings)
    write_parquet(sample, snakemake.output.sample, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
