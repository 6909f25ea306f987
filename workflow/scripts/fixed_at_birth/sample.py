from firmdyn.jobs import job
from firmdyn.panel.columns import SIZES
from firmdyn.panel.verdict import Entry
from firmdyn.storage import column_names, read_firms, read_origin, read_parquet, write_parquet
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import sizes_to_read

with job(snakemake):
    path, settings = snakemake.input.panel, snakemake.params.settings
    unread = set(SIZES) - {*sizes_to_read(column_names(path), settings["measures"]), settings["by"]}
    entry = Entry.from_frame(read_parquet(snakemake.input.entry))
    moments, ledger = build_sample(read_firms(path, without=unread), entry, **settings)
    write_parquet(moments, snakemake.output.moments, read_origin(path))
    write_parquet(ledger, snakemake.output.ledger, read_origin(path))
