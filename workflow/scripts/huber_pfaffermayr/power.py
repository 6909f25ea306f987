from firmdyn.jobs import job

from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_shards, write_parquet
from firmdyn.studies.huber_pfaffermayr.comparison import comparisons, rejection_rates, table_1
from firmdyn.studies.huber_pfaffermayr.figures import power_curves

with job(snakemake):
    rates, origin = (
        rejection_rates(read_shards(snakemake.input), snakemake.params.published),
        read_origin(snakemake.input[0]),
    )
    write_parquet(rates, snakemake.output.rates, origin)
    write_parquet(comparisons(rates), snakemake.output.comparisons, origin)
    write_tables({"table_1": table_1(rates)}, snakemake.output.tables, origin)
    write_figures({"power_curves": power_curves(rates)}, snakemake.output.figures, origin)
