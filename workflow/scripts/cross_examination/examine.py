from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_parquet, write_parquet
from firmdyn.overview.examination_estimates import estimates_on, examination_origin

with job(snakemake):
    seed, truths = snakemake.params.settings["seed"], snakemake.params.settings["truths"]
    panels = dict(zip(truths, map(read_parquet, snakemake.input.panels), strict=True))
    estimates = estimates_on(snakemake.wildcards.method, panels, seed)
    write_parquet(estimates, snakemake.output.estimates, examination_origin(seed))
