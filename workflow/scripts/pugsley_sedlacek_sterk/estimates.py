"""Join the size processes, their bootstrap intervals and the structural model's results."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.panel._inputs import read_entry
from firmdyn.panel.births.estimates import with_verdict
from firmdyn.studies.pugsley_sedlacek_sterk.method.results import all_estimates

with job(snakemake):
    economies, origin = read_parquet(snakemake.input.economies), read_origin(snakemake.input.economies)
    fits, moments = read_parquet(snakemake.input.fits), read_parquet(snakemake.input.moments)
    estimates = all_estimates(economies, fits, moments, read_shards(snakemake.input.draws))
    write_parquet(with_verdict(estimates, read_entry(snakemake.input.entry)), snakemake.output.estimates, origin)
