"""Turn some blocks of a large panel into one row for each firm, with its log sizes by age."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import _write_parts, read_origin, read_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.panel._outline import Outline
from firmdyn.studies.fixed_at_birth.method._following import Following

with job(snakemake):
    blocks = Blocks.stored(snakemake.input.panel, snakemake.params.unread)
    blocks = blocks.part(int(snakemake.wildcards.part), int(snakemake.wildcards.parts))
    outline = Outline(read_parquet(snakemake.input.outline))
    tables = Following(**snakemake.params.settings).tables(blocks, outline)
    # Logs and identifiers do not repeat, so compressing them would cost time and save little.
    _write_parts(tables, snakemake.output.histories, read_origin(snakemake.input.panel), compression="none")
