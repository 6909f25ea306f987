from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.abbring_campbell.sample import build_sample, panel_columns

with job(snakemake):
    settings, origin = snakemake.params.settings, read_origin(snakemake.input.panel)
    panel = read_parquet(snakemake.input.panel, panel_columns(settings["measure"], settings["by"]))
    sample, ledger = build_sample(panel, **settings)
    write_parquet(sample, snakemake.output.sample, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
