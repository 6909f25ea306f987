"""Count a large panel's known sizes and births by year, for the blocks of the demography."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.studies.demography.method._lives import outline_for

with job(snakemake):
    outline = outline_for(Blocks.stored(snakemake.input.panel, snakemake.params.unread), **snakemake.params.settings)
    write_parquet(outline.table, snakemake.output.outline, read_origin(snakemake.input.panel))
