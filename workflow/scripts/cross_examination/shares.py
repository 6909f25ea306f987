from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.overview.examination import shares_found

with job(snakemake):
    shares = shares_found(snakemake.wildcards.method, read_parquet(snakemake.input.estimates))
    write_parquet(shares, snakemake.output.shares, read_origin(snakemake.input.estimates))
