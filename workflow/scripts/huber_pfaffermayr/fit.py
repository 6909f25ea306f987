from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.huber_pfaffermayr.describe import densities
from firmdyn.studies.huber_pfaffermayr.estimate import fit_groups

with job(snakemake):
    origin, sample = read_origin(snakemake.input.sample), read_parquet(snakemake.input.sample)
    groups = read_parquet(snakemake.input.ledger)["group"]
    write_parquet(fit_groups(sample, groups, **snakemake.params.settings), snakemake.output.estimates, origin)
    write_parquet(densities(sample, **snakemake.params.settings), snakemake.output.densities, origin)
