from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_parquet
from firmdyn.overview.examination_estimates import known_truth

with job(snakemake):
    panel, shares, origin = known_truth(snakemake.wildcards.truth, **snakemake.params.settings)
    write_parquet(panel, snakemake.output.panel, origin)
    write_parquet(shares, snakemake.output.shares, origin)
