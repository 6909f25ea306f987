"""Keep the years with employment, of the firms that have at least two, and count the rest."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.studies.huber_pfaffermayr.sample import trim_panel

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    trimmed, ledger = trim_panel(panel, **snakemake.params.settings)
    write_parquet(trimmed, snakemake.output.trimmed, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
