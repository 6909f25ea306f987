import pandas as pd

from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, read_shards, write_parquet

with job(snakemake):
    fitted = with_bootstrap(read_parquet(snakemake.input.fitted), read_shards(snakemake.input.draws))
    estimates = pd.concat([fitted, read_parquet(snakemake.input.described)], ignore_index=True)
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.fitted))
