"""Count a large panel's sizes, zeros and births by year, for the blocks of the headline study."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.studies.fixed_at_birth.method._following import outline_for

with job(snakemake):
    outline = outline_for(Blocks.stored(snakemake.input.panel, snakemake.params.unread), **snakemake.params.settings)
    write_parquet(outline.table, snakemake.output.outline, read_origin(snakemake.input.panel))
