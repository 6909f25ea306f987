"""Sum the firms, their sizes and their flows by year, age, cohort and size class."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import _read_parts, read_origin, write_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.studies.demography.sample import _sum_of_blocks, build_sample

with job(snakemake):
    if snakemake.input.blocks:
        sums, ledger = _sum_of_blocks(_read_parts(snakemake.input.blocks))
    else:
        blocks = Blocks.stored(snakemake.input.panel, snakemake.params.unread)
        sums, ledger = build_sample(blocks, **snakemake.params.settings)
    origin = read_origin(snakemake.input.panel)
    write_parquet(sums, snakemake.output.sums, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
