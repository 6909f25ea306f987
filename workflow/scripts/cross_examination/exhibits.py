from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_shards, write_parquet
from firmdyn.overview.examination_estimates import examination_origin
from firmdyn.overview.examination_exhibits import against_truth, misled_chart, misled_table
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables

with job(snakemake):
    shares = against_truth(read_shards(snakemake.input.methods), read_shards(snakemake.input.truths))
    origin = examination_origin(snakemake.params.seed)
    write_parquet(shares, snakemake.output.shares, origin)
    write_tables({"cross_examination": misled_table(shares)}, snakemake.output.tables, origin)
    write_figures({"cross_examination": misled_chart(shares)}, snakemake.output.figures, origin)
