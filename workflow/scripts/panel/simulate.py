from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_parquet
from firmdyn.simulation import simulated_panel

with job(snakemake):
    panel, origin = simulated_panel(**snakemake.params.simulation)
    write_parquet(panel, snakemake.output.panel, origin)
