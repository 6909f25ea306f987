"""Read the moments from a file, for a data set that has no panel."""

from pathlib import Path

from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_parquet
from firmdyn.studies.fixed_at_birth.method.moment_files import moments_from_file

with job(snakemake):
    for name, table in moments_from_file({"moments": Path(snakemake.params.files["moments"])}).items():
        write_parquet(table.frame, snakemake.output[name], table.origin)
