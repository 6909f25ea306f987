from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_parquet
from firmdyn.reading.builtin import builtin_panel

with job(snakemake):
    panel, origin = builtin_panel(snakemake.params.name)
    write_parquet(panel, snakemake.output.panel, origin)
