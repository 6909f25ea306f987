from firmdyn.jobs import job, shard_draws

from firmdyn.inference.journal import checkpoint
from firmdyn.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.studies.lentz_mortensen.groups import lead_target
from firmdyn.studies.lentz_mortensen.problem import Method
from firmdyn.studies.lentz_mortensen.search import search_profile
from firmdyn.studies.lentz_mortensen.targets import split_targets

with job(snakemake), checkpoint(snakemake.output[0], snakemake.params.code["digest"]) as journal:
    method = Method(**snakemake.params.method, threads=snakemake.threads, journal=journal)
    lead, settings = lead_target(split_targets(read_parquet(snakemake.input.moments))), snakemake.params.settings
    elasticities = [settings["profile"][index] for index in shard_draws(snakemake)]
    starts = read_shards(snakemake.input.starts)
    searches = search_profile(lead, method, starts, elasticities, tries=settings["profile_starts"])
    write_parquet(searches, snakemake.output[0], read_origin(snakemake.input.moments))
