from firmdyn.runner.jobs import job

from firmdyn.core._wanted import Wanted
from firmdyn.core.storage import write_parquet
from firmdyn.reading._further_in_memory import with_further_columns
from firmdyn.simulation import simulated_panel

with job(snakemake):
    panel, origin = simulated_panel(**snakemake.params.simulation)
    panel, notes = with_further_columns(panel, Wanted(**snakemake.params.get("wanted", {})))
    write_parquet(panel, snakemake.output.panel, origin, notes)
