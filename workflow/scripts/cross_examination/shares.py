from firmdyn.runner.jobs import job

from firmdyn.overview.examination import shares_found
from firmdyn.storage import read_origin, read_parquet, write_parquet

with job(snakemake):
    shares = shares_found(snakemake.wildcards.method, read_parquet(snakemake.input.estimates))
    write_parquet(shares, snakemake.output.shares, read_origin(snakemake.input.estimates))
