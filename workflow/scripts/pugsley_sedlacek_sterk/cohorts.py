"""Date each firm's birth, and give every row its cohort and its age."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.pugsley_sedlacek_sterk.sample import life_cycles

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    cohorts = life_cycles(as_yearly(panel), **snakemake.params.settings)
    write_parquet(cohorts, snakemake.output.cohorts, origin)
