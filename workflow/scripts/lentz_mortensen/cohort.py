"""Follow the firms of the first year, trim those that cannot be used, and count them."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.studies.lentz_mortensen.method._cohort_tables import cohort_tables
from firmdyn.studies.lentz_mortensen.sample import build_sample

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    sample = build_sample(panel, **snakemake.params.settings)
    cohort, facts = cohort_tables(sample)
    write_parquet(cohort, snakemake.output.cohort, origin)
    write_parquet(facts, snakemake.output.facts, origin)
    write_parquet(sample.ledger, snakemake.output.ledger, origin)
