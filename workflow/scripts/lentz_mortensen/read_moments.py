"""Read Lentz and Mortensen's moments from a file, for a data set that has no panel."""

from pathlib import Path

from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_csv, write_parquet
from firmdyn.studies.lentz_mortensen.method.moment_files import observe_file

with job(snakemake):
    observed = observe_file({"moments": Path(snakemake.params.files["moments"])})
    for name in ("moments", "description", "resamples", "data_curves", "ledger"):
        write_parquet(observed[name].frame, snakemake.output[name], observed[name].origin)
    write_csv(observed["moments"].frame, snakemake.output.moments_csv, observed["moments"].origin)
