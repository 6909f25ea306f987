"""Calibrate the structural model from one starting value."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.calibrate import calibrate_step

with job(snakemake):
    moments, profiles = read_parquet(snakemake.input.moments), read_parquet(snakemake.input.profiles)
    start = int(snakemake.wildcards.start)
    calibration = calibrate_step(
        moments, profiles, range(start, start + 1), printed=snakemake.params.printed, **snakemake.params.settings
    )
    write_parquet(calibration, snakemake.output.calibration, read_origin(snakemake.input.moments))
