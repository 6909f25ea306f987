from firmdyn.jobs import job
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.huber_pfaffermayr.recovery import recovery_table

with job(snakemake):
    params = snakemake.params
    table = recovery_table(
        read_parquet(snakemake.input.estimates), params.published, params.settings, params.simulation
    )
    write_tables({"recovery": table}, snakemake.output, read_origin(snakemake.input.estimates))
