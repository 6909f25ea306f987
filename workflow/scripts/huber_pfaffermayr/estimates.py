"""Add the bootstrap's intervals and p-values to Huber and Pfaffermayr's point estimates."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.panel._inputs import read_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.studies.huber_pfaffermayr.method.resample import with_p_values

with job(snakemake):
    estimates = with_p_values(read_parquet(snakemake.input.estimates), read_shards(snakemake.input.draws))
    estimates = with_verdict(estimates, read_entry(snakemake.input.entry))
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.estimates))
