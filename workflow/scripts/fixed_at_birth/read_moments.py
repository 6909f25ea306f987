from pathlib import Path

from firmdyn.jobs import job
from firmdyn.storage import write_parquet
from firmdyn.studies.fixed_at_birth.files import read_moments

with job(snakemake):
    moments, origin = read_moments(Path(snakemake.params.path))
    write_parquet(moments, snakemake.output.moments, origin)
    write_parquet(moments[["group"]].head(0), snakemake.output.ledger, origin)
