"""Sum the firms, their sizes and their flows by year, age, cohort and size class."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.studies.demography.sample import build_sample

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    sums, ledger = build_sample(panel, **snakemake.params.settings)
    write_parquet(sums, snakemake.output.sums, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
