"""Sum the firms, their sizes and their flows in some blocks of a large panel."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import _write_parts, read_origin, read_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.panel._outline import Outline
from firmdyn.studies.demography.sample import _block_sums

with job(snakemake):
    blocks = Blocks.stored(snakemake.input.panel, snakemake.params.unread)
    blocks = blocks.part(int(snakemake.wildcards.part), int(snakemake.wildcards.parts))
    outline = Outline(read_parquet(snakemake.input.outline))
    tables = _block_sums(blocks, outline, **snakemake.params.settings)
    _write_parts(tables, snakemake.output.sums, read_origin(snakemake.input.panel))
