"""Simulate what the fits imply for growth, and add the bootstrap's intervals."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.panel._inputs import read_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.studies.lentz_mortensen.method.results import estimates_step

with job(snakemake):
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    implied = estimates_step(
        moments,
        read_parquet(snakemake.input.description),
        read_parquet(snakemake.input.data_curves),
        read_parquet(snakemake.input.fits),
        read_shards(snakemake.input.draws),
        snakemake.threads,
        printed=snakemake.params.printed,
        **snakemake.params.settings,
    )
    write_parquet(
        with_verdict(implied["estimates"], read_entry(snakemake.input.entry)), snakemake.output.estimates, origin
    )
    write_parquet(implied["curves"], snakemake.output.curves, origin)
