"""Fit the size process to the moments, and estimate the share fixed at birth."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.fixed_at_birth.groups import fit_tables

with job(snakemake):
    origin = read_origin(snakemake.input.moments)
    for name, table in fit_tables(read_parquet(snakemake.input.moments), **snakemake.params.settings).items():
        write_parquet(table, snakemake.output[name], origin)
