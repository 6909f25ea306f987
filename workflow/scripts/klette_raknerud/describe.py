"""Predict each firm's intrinsic difference and innovations, and summarise them for the figures."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.klette_raknerud.method.describe import describe

with job(snakemake):
    origin = read_origin(snakemake.input.sample)
    components, description, profiles = describe(read_firms(snakemake.input.sample), read_parquet(snakemake.input.fits))
    write_parquet(components, snakemake.output.components, origin)
    write_parquet(description, snakemake.output.description, origin)
    write_parquet(profiles, snakemake.output.profiles, origin)
