from firmdyn.jobs import job, shard_draws

from firmdyn.storage import write_parquet
from firmdyn.studies.huber_pfaffermayr.monte_carlo import count_rejections, experiment_origin

with job(snakemake):
    seed = snakemake.params.settings["seed"]
    write_parquet(count_rejections(seed, shard_draws(snakemake)), snakemake.output.counts, experiment_origin(seed))
