from firmdyn.jobs import job
from firmdyn.report.data_check import columns_table
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet

with job(snakemake):
    panel = read_parquet(snakemake.input.panel)
    write_tables({"columns": columns_table(panel)}, snakemake.output, read_origin(snakemake.input.panel))
