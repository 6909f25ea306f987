from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.resample import bootstrap_draws

with job(snakemake):
    shard = range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
    draws = bootstrap_draws(read_parquet(snakemake.input.sample), draws=shard, **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, read_origin(snakemake.input.sample))
