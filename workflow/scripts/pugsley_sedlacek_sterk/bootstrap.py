from firmdyn.jobs import job, shard_draws
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.resample import bootstrap_draws

with job(snakemake):
    sample = read_parquet(snakemake.input.sample)
    draws = bootstrap_draws(sample, draws=shard_draws(snakemake), **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, read_origin(snakemake.input.sample))
