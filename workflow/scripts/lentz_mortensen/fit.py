"""Finish the best search on all the simulated panels, and then fit each group."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.inference.journal import checkpoint
from firmdyn.studies.lentz_mortensen.groups import fit_step

with job(snakemake):
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    searched, profiled = read_shards(snakemake.input.searched), read_shards(snakemake.input.profiled)
    with checkpoint(snakemake.output.fits, snakemake.params.code["digest"]) as journal:
        fitted = fit_step(
            moments, searched, profiled, threads=snakemake.threads, journal=journal, **snakemake.params.settings
        )
        write_parquet(fitted["fits"], snakemake.output.fits, origin)
        write_parquet(fitted["searches"], snakemake.output.searches, origin)
