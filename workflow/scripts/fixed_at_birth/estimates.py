"""Put the answers of the headline study's variants under its main estimates."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.fixed_at_birth.method._variants import with_variants

with job(snakemake):
    estimates = with_variants(
        read_parquet(snakemake.input.estimates), [read_parquet(file) for file in snakemake.input.variants]
    )
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.estimates))
