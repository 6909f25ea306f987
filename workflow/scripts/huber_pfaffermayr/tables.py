from firmdyn.jobs import job
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.huber_pfaffermayr.tables import controls_note, tables

with job(snakemake):
    estimates, ledger = read_parquet(snakemake.input.estimates), read_parquet(snakemake.input.ledger)
    controls = controls_note(read_parquet(snakemake.input.sample), **snakemake.params.settings)
    write_tables(tables(estimates, ledger, controls), snakemake.output, read_origin(snakemake.input.estimates))
