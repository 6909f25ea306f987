"""Forecast each young firm's size, and check such forecasts on cohorts that are left out."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.studies.fixed_at_birth.method._forecast_tables import forecast_tables

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    forecasts, checks = forecast_tables(panel, read_parquet(snakemake.input.estimates), **snakemake.params.settings)
    write_parquet(forecasts, snakemake.output.forecasts, origin)
    write_parquet(checks, snakemake.output.checks, origin)
