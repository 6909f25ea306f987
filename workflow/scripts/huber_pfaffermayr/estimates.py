from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.studies.huber_pfaffermayr.resample import with_p_values

with job(snakemake):
    estimates = with_p_values(read_parquet(snakemake.input.estimates), read_shards(snakemake.input.draws))
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.estimates))
