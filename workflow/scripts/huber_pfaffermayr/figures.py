from firmdyn.jobs import job
from firmdyn.report.figure import write_figures
from firmdyn.storage import read_origin, read_parquet
from firmdyn.studies.huber_pfaffermayr.figures import size_distributions

with job(snakemake):
    chart = size_distributions(read_parquet(snakemake.input.densities))
    write_figures({"size_distributions": chart}, snakemake.output, read_origin(snakemake.input.densities))
