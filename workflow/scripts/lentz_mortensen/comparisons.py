"""Set our numbers for the Danish moments against those that Lentz and Mortensen print."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.lentz_mortensen.exhibits.comparison import comparisons

with job(snakemake):
    estimates, origin = read_parquet(snakemake.input.estimates), read_origin(snakemake.input.estimates)
    compared = comparisons(
        estimates, snakemake.params.published, threads=snakemake.threads, **snakemake.params.settings
    )
    write_parquet(compared, snakemake.output.comparisons, origin)
