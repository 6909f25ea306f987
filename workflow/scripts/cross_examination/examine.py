from firmdyn.jobs import job

from firmdyn.overview.examination import examination_origin, examine
from firmdyn.storage import read_parquet, write_parquet

with job(snakemake):
    seed, truths = snakemake.params.settings["seed"], snakemake.params.settings["truths"]
    panels = dict(zip(truths, map(read_parquet, snakemake.input.panels), strict=True))
    write_parquet(examine(snakemake.wildcards.method, panels, seed), snakemake.output.shares, examination_origin(seed))
