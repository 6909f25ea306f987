from pathlib import Path

from firmdyn.runner.jobs import job

from firmdyn.core.storage import write_parquet
from firmdyn.studies.abbring_campbell.method.texas.read import read_returns, returns_origin

with job(snakemake):
    files = [Path(file) for file in snakemake.params.paths]
    write_parquet(read_returns(files), snakemake.output.returns, returns_origin(files, snakemake.params.url))
