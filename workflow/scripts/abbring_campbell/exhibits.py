from firmdyn.jobs import job
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.abbring_campbell.release import exhibits

with job(snakemake):
    results = {name: read_parquet(path) for name, path in snakemake.input.items()}
    tables, charts = exhibits(results, snakemake.params.settings, snakemake.params.published)
    origin = read_origin(snakemake.input.estimates)
    write_tables(tables, snakemake.output.tables, origin)
    write_figures(charts, snakemake.output.figures, origin)
