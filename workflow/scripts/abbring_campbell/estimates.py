"""Join Abbring and Campbell's point estimates, their bootstrap intervals and the cohort's description."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.inference.bootstrap import with_bootstrap
from firmdyn.panel._inputs import read_entry
from firmdyn.panel.births.estimates import with_verdict

with job(snakemake):
    estimates = with_bootstrap(
        read_parquet(snakemake.input.estimates),
        read_shards(snakemake.input.draws),
        read_parquet(snakemake.input.described),
    )
    estimates = with_verdict(estimates, read_entry(snakemake.input.entry))
    write_parquet(estimates, snakemake.output.estimates, read_origin(snakemake.input.estimates))
