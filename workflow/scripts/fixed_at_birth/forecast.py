"""Forecast each young firm's size, and check such forecasts on cohorts that are left out."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.fixed_at_birth.method._forecast_tables import forecasts_for
from firmdyn.studies.fixed_at_birth.method._stored_firms import stored_firms

with job(snakemake):
    inputs, origin = snakemake.input, read_origin(snakemake.input.panel)
    firms = stored_firms(
        inputs.panel, snakemake.params.unread, inputs.outline, inputs.histories, **snakemake.params.settings
    )
    forecasts, checks = forecasts_for(firms, read_parquet(inputs.estimates))
    write_parquet(forecasts, snakemake.output.forecasts, origin)
    write_parquet(checks, snakemake.output.checks, origin)
