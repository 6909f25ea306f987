"""Run the headline study again under one variant's settings and rows."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.panel._inputs import read_entry
from firmdyn.studies.fixed_at_birth.method._variants import variant_estimates

with job(snakemake):
    panel, origin = Blocks.stored(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    estimates = variant_estimates(panel, read_entry(snakemake.input.entry), **snakemake.params.settings)
    write_parquet(estimates, snakemake.output.estimates, origin)
