from firmdyn.jobs import job
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.abbring_campbell.recovery import recovery_table

with job(snakemake):
    params, estimates = snakemake.params, read_parquet(snakemake.input.estimates)
    table = recovery_table(estimates, params.published, params.simulation, **params.settings)
    write_tables({"recovery": table}, snakemake.output, read_origin(snakemake.input.estimates))
