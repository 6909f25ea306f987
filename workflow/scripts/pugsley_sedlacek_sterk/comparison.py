from firmdyn.jobs import job
from firmdyn.report.render import write_tables
from firmdyn.studies.pugsley_sedlacek_sterk.comparison import published_table, readings_table
from firmdyn.studies.pugsley_sedlacek_sterk.origins import PAPER_ORIGIN

with job(snakemake):
    published = snakemake.params.published
    tables = {"published": published_table(published), "readings": readings_table(published)}
    write_tables(tables, snakemake.output, PAPER_ORIGIN)
