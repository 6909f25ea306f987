"""Recompute Pugsley, Sedláček and Sterk's derived numbers from their printed estimates."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_parquet
from firmdyn.report.render import write_tables
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.comparison import comparisons_step

with job(snakemake):
    compared = comparisons_step(snakemake.params.published)
    write_parquet(compared["comparisons"].frame, snakemake.output.comparisons, compared["comparisons"].origin)
    write_tables(compared["tables"], snakemake.output.tables, compared["comparisons"].origin)
