from firmdyn.jobs import job, shard_draws
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.abbring_campbell.cohort import cohorts
from firmdyn.studies.abbring_campbell.resample import bootstrap_groups

with job(snakemake):
    sample, ledger = read_parquet(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    groups, origin = cohorts(sample, ledger, **snakemake.params.subsample), read_origin(snakemake.input.sample)
    fitted = read_parquet(snakemake.input.fitted)
    draws = bootstrap_groups(groups, fitted, shard_draws(snakemake), **snakemake.params.settings)
    write_parquet(draws, snakemake.output.draws, origin)
