"""Fit the size process to the moments, and estimate the share fixed at birth."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.fixed_at_birth.groups import fit_groups

with job(snakemake):
    origin = read_origin(snakemake.input.moments)
    estimates, curves = fit_groups(read_parquet(snakemake.input.moments), **snakemake.params.settings)
    write_parquet(estimates, snakemake.output.estimates, origin)
    write_parquet(curves, snakemake.output.curves, origin)
