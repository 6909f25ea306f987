"""Remove each firm's own level from its series by the Helmert transform."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.klette_raknerud.method._helmert import helmert_groups

with job(snakemake):
    write_parquet(
        helmert_groups(read_firms(snakemake.input.sample)),
        snakemake.output.helmert,
        read_origin(snakemake.input.sample),
    )
