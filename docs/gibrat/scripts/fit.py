"""Regress growth on size and age, and add the bootstrap's intervals."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_shards, write_parquet
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.panel.stored import read_firms
from firmdyn.studies.gibrat.groups import fit_groups

with job(snakemake):
    sample, origin = read_firms(snakemake.input.sample), read_origin(snakemake.input.sample)
    estimates = with_bootstrap(fit_groups(sample), read_shards(snakemake.input.draws))
    write_parquet(estimates, snakemake.output.estimates, origin)
