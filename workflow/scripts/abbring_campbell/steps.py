from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_notes, read_origin, read_parquet
from firmdyn.report.render import write_tables
from firmdyn.studies.abbring_campbell.exhibits.texas import steps_table
from firmdyn.studies.abbring_campbell.method.texas.bars import Bars

with job(snakemake):
    panel = snakemake.input.panel
    bars = Bars(read_parquet(panel), read_parquet(snakemake.input.ledger), read_notes(panel))
    write_tables({"steps": steps_table(bars)}, snakemake.output.table, read_origin(panel))
