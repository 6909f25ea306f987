"""Fit some of the groups and measures of a large panel."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.fixed_at_birth.groups import _some_fits

with job(snakemake):
    moments, origin = read_parquet(snakemake.input.moments), read_origin(snakemake.input.moments)
    part, parts = int(snakemake.wildcards.part), int(snakemake.wildcards.parts)
    for name, table in _some_fits(moments, part, parts, **snakemake.params.settings).items():
        write_parquet(table, snakemake.output[name], origin)
