"""Recompute Abbring and Campbell's Tables 5 and 7 from their printed estimates."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_parquet
from firmdyn.report.render import write_tables
from firmdyn.studies.abbring_campbell.exhibits.comparison import comparisons_step

with job(snakemake):
    compared = comparisons_step(snakemake.params.published, **snakemake.params.settings)
    write_parquet(compared["comparisons"].frame, snakemake.output.comparisons, compared["comparisons"].origin)
    write_tables(compared["tables"], snakemake.output.tables, compared["comparisons"].origin)
