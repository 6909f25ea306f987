"""Put the firms that trimming kept into cohorts, with their ages and log sizes."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.panel.stored import read_firms
from firmdyn.studies.klette_raknerud.method.firms_behind import count_firms
from firmdyn.studies.klette_raknerud.sample import cohort_sample

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    sample = cohort_sample(panel, read_firms(snakemake.input.trimmed), **snakemake.params.settings)
    write_parquet(sample, snakemake.output.sample, origin)
    write_parquet(count_firms(sample), snakemake.output.firm_counts, origin)
