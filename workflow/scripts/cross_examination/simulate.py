from firmdyn.runner.jobs import job

from firmdyn.overview.examination_estimates import known_truth
from firmdyn.storage import write_parquet

with job(snakemake):
    panel, shares, origin = known_truth(snakemake.wildcards.truth, **snakemake.params.settings)
    write_parquet(panel, snakemake.output.panel, origin)
    write_parquet(shares, snakemake.output.shares, origin)
