from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_shards, write_parquet

with job(snakemake):
    estimates = read_shards([snakemake.input.fits, snakemake.input.economies])
    estimates = with_bootstrap(estimates, read_shards(snakemake.input.draws))
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.economies))
