from firmdyn.jobs import job
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.klette_raknerud.tables import recovery_table

with job(snakemake):
    inputs = {name: read_parquet(path) for name, path in snakemake.input.items()}
    industries = (snakemake.params.simulation or {}).get("industries", [])
    table = recovery_table(**inputs, published=snakemake.params.published, industries=industries)
    write_tables({"recovery": table}, snakemake.output, read_origin(snakemake.input.estimates))
