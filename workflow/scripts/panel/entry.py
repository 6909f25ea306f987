"""Judge whether the firms' first appearances in the panel are births."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel.births.entry import entry_table
from firmdyn.panel.stored import read_firms

with job(snakemake):
    panel, origin = read_firms(snakemake.input.panel, _is_named=False), read_origin(snakemake.input.panel)
    write_parquet(entry_table(panel), snakemake.output.entry, origin)
