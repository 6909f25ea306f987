"""Fit Klette and Raknerud's models to the transformed series by maximum likelihood."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.klette_raknerud.groups import fit_models

with job(snakemake):
    helmert, origin = read_firms(snakemake.input.helmert), read_origin(snakemake.input.helmert)
    ledger, firm_counts = read_parquet(snakemake.input.ledger), read_parquet(snakemake.input.firm_counts)
    fits, estimates = fit_models(helmert, ledger, firm_counts, **snakemake.params.settings)
    write_parquet(fits, snakemake.output.fits, origin)
    write_parquet(estimates, snakemake.output.estimates, origin)
