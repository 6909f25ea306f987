"""Compute the cohort's moments, and their covariance by resampling its firms."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_csv, write_parquet
from firmdyn.studies.lentz_mortensen.method._cohort_tables import sample_from_tables
from firmdyn.studies.lentz_mortensen.method.observed import observe

with job(snakemake):
    cohort, origin = read_parquet(snakemake.input.cohort), read_origin(snakemake.input.cohort)
    sample = sample_from_tables(cohort, read_parquet(snakemake.input.facts), read_parquet(snakemake.input.ledger))
    observed = observe(sample, **snakemake.params.settings)
    write_parquet(observed.moments, snakemake.output.moments, origin)
    write_parquet(observed.description, snakemake.output.description, origin)
    write_parquet(observed.resamples, snakemake.output.resamples, origin)
    write_parquet(observed.data_curves, snakemake.output.data_curves, origin)
    write_csv(observed.moments, snakemake.output.moments_csv, origin)
