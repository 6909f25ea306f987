"""Take the moments that Lentz and Mortensen print for Danish firms."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_csv, write_parquet
from firmdyn.studies.lentz_mortensen.method.printed import observe_paper

with job(snakemake):
    observed = observe_paper(snakemake.params.published)
    for name in ("moments", "description", "resamples", "data_curves", "ledger"):
        write_parquet(observed[name].frame, snakemake.output[name], observed[name].origin)
    write_csv(observed["moments"].frame, snakemake.output.moments_csv, observed["moments"].origin)
