"""Fit the size process to the moments, and estimate the share fixed at birth."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.fixed_at_birth.groups import _joined_fits, fit_tables

with job(snakemake):
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    if snakemake.input.estimates:
        fits = {name: map(read_parquet, snakemake.input[name]) for name in ("estimates", "curves", "share_curves")}
        tables = _joined_fits(moments, fits, **{k: v for k, v in snakemake.params.settings.items() if k != "checks"})
    else:
        tables = fit_tables(moments, **snakemake.params.settings)
    for name, table in tables.items():
        write_parquet(table, snakemake.output[name], origin)
