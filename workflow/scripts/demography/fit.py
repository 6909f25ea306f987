"""Turn the demography's sums into rates, shares and survival curves."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel._inputs import read_entry
from firmdyn.studies.demography.groups import fit_groups

with job(snakemake):
    estimates = fit_groups(read_parquet(snakemake.input.sums), read_entry(snakemake.input.entry))
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.sums))
