"""Estimate the persistence of size, and test for convergence in variance and in skewness."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.huber_pfaffermayr.groups import fit_and_describe

with job(snakemake):
    sample, origin = read_firms(snakemake.input.sample), read_origin(snakemake.input.sample)
    ledger, dates = read_parquet(snakemake.input.ledger), read_parquet(snakemake.input.dates)
    estimates, densities, controls = fit_and_describe(sample, ledger, dates, **snakemake.params.settings)
    write_parquet(estimates, snakemake.output.estimates, origin)
    write_parquet(densities, snakemake.output.densities, origin)
    write_parquet(controls, snakemake.output.controls, origin)
