"""Follow each cohort from birth, and sum its firms' log sizes into moments."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_entry, read_study_panel
from firmdyn.studies.fixed_at_birth.sample import build_sample

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    moments, ledger = build_sample(panel, read_entry(snakemake.input.entry), **snakemake.params.settings)
    write_parquet(moments, snakemake.output.moments, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
