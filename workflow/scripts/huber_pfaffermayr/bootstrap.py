from firmdyn.jobs import job, shard_draws
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.huber_pfaffermayr.estimate import bootstrap_groups

with job(snakemake):
    sample, estimates = read_parquet(snakemake.input.sample), read_parquet(snakemake.input.estimates)
    draws = bootstrap_groups(sample, estimates, shard_draws(snakemake), **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, read_origin(snakemake.input.sample))
