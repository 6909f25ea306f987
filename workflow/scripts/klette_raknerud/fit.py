from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.klette_raknerud.estimate import fit_groups

with job(snakemake):
    origin = read_origin(snakemake.input.sample)
    groups = read_parquet(snakemake.input.ledger)["group"]
    fits, estimates = fit_groups(read_parquet(snakemake.input.sample), groups, **snakemake.params.settings)
    write_parquet(fits, snakemake.output.fits, origin)
    write_parquet(estimates, snakemake.output.estimates, origin)
