from firmdyn.runner.jobs import job

from firmdyn.simulation import simulated_panel
from firmdyn.storage import write_parquet

with job(snakemake):
    panel, origin = simulated_panel(**snakemake.params.simulation)
    write_parquet(panel, snakemake.output.panel, origin)
