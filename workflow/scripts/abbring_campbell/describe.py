from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.abbring_campbell.cohort import cohorts
from firmdyn.studies.abbring_campbell.describe import describe_groups

with job(snakemake):
    sample, ledger = read_parquet(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    groups, origin = cohorts(sample, ledger, **snakemake.params.subsample), read_origin(snakemake.input.sample)
    write_parquet(describe_groups(groups, **snakemake.params.settings), snakemake.output.described, origin)
