from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, read_shards, write_parquet

with job(snakemake):
    estimates = with_bootstrap(read_parquet(snakemake.input.estimates), read_shards(snakemake.input.draws))
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.estimates))
