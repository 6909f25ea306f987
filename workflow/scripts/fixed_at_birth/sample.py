from firmdyn.jobs import job
from firmdyn.panel.columns import SIZES
from firmdyn.storage import column_names, read_firms, read_origin, write_parquet
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import sizes_to_read

with job(snakemake):
    path, settings = snakemake.input.panel, snakemake.params.settings
    unread = set(SIZES) - {*sizes_to_read(column_names(path), settings["measures"]), settings["by"]}
    moments, ledger = build_sample(read_firms(path, without=unread), **settings)
    write_parquet(moments, snakemake.output.moments, read_origin(path))
    write_parquet(ledger, snakemake.output.ledger, read_origin(path))
