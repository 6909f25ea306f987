from firmdyn.jobs import job
from firmdyn.report.figure import write_figures
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.klette_raknerud.figures import figures

with job(snakemake):
    inputs = [read_parquet(snakemake.input[name]) for name in ("profiles", "description", "estimates")]
    write_figures(figures(*inputs), snakemake.output, read_origin(snakemake.input.estimates))
