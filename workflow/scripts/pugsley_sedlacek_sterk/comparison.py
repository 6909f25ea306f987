from firmdyn.jobs import job

from firmdyn.report.render import write_tables
from firmdyn.storage import write_parquet
from firmdyn.studies.pugsley_sedlacek_sterk.comparison import comparisons, readings_table
from firmdyn.studies.pugsley_sedlacek_sterk.origins import PAPER_ORIGIN

with job(snakemake):
    published = snakemake.params.published
    write_parquet(comparisons(published), snakemake.output.comparisons, PAPER_ORIGIN)
    write_tables({"readings": readings_table(published)}, snakemake.output.readings, PAPER_ORIGIN)
