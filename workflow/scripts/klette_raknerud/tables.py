from firmdyn.jobs import job
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.klette_raknerud.tables import tables

with job(snakemake):
    inputs = {name: read_parquet(path) for name, path in snakemake.input.items()}
    write_tables(tables(**inputs), snakemake.output, read_origin(snakemake.input.estimates))
