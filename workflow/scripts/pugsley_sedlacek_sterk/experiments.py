"""Measure selection and vary the entry cost, in the best calibration of each economy."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.outcomes import experiments_step

with job(snakemake):
    moments, profiles = read_parquet(snakemake.input.moments), read_parquet(snakemake.input.profiles)
    origins = {"moments": read_origin(snakemake.input.moments), "profiles": read_origin(snakemake.input.profiles)}
    found = experiments_step(
        moments,
        profiles,
        read_shards(snakemake.input.starts),
        printed=snakemake.params.printed,
        origins=origins,
        **snakemake.params.settings,
    )
    for name, table in found.items():
        write_parquet(table.frame, snakemake.output[name], table.origin)
