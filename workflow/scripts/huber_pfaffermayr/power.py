"""Set the tests' simulated rejection rates against those that Huber and Pfaffermayr print."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_shards, write_parquet
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables
from firmdyn.studies.huber_pfaffermayr.exhibits.comparison import power_step

with job(snakemake):
    origin = read_origin(snakemake.input.counts[0])
    power = power_step(read_shards(snakemake.input.counts), snakemake.params.published)
    write_parquet(power["rates"], snakemake.output.rates, origin)
    write_parquet(power["comparisons"], snakemake.output.comparisons, origin)
    write_tables(power["tables"], snakemake.output.tables, origin)
    write_figures(power["figures"], snakemake.output.figures, origin)
