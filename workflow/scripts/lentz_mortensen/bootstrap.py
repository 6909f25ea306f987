from firmdyn.jobs import job, shard_draws

from firmdyn.inference.journal import checkpoint
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.lentz_mortensen.problem import Method
from firmdyn.studies.lentz_mortensen.resample import bootstrap_groups
from firmdyn.studies.lentz_mortensen.targets import split_targets

with job(snakemake), checkpoint(snakemake.output[0], snakemake.params.code["digest"]) as journal:
    method = Method(**snakemake.params.method, threads=snakemake.threads, journal=journal)
    moments, resamples, fits = map(read_parquet, snakemake.input)
    targets, numbers = split_targets(moments), shard_draws(snakemake)
    draws = bootstrap_groups(targets, resamples, fits, method, numbers, **snakemake.params.settings)
    write_parquet(draws, snakemake.output[0], read_origin(snakemake.input.moments))
