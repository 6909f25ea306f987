from firmdyn.runner.jobs import job

from firmdyn.panel.builtin import builtin_panel
from firmdyn.storage import write_parquet

with job(snakemake):
    panel, origin = builtin_panel(snakemake.params.name)
    write_parquet(panel, snakemake.output.panel, origin)
