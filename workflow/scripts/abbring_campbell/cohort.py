"""Put every firm's sales in event time, counted from its birth."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.studies.abbring_campbell.sample import follow_cohort

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    cohort, periods = follow_cohort(panel, **snakemake.params.settings)
    write_parquet(cohort, snakemake.output.cohort, origin)
    write_parquet(periods, snakemake.output.periods, origin)
