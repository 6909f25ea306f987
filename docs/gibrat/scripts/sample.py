"""Keep the firm-years whose growth to the next year is known, and count the rest."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.gibrat.sample import build_sample

with job(snakemake):
    panel, origin = read_firms(snakemake.input.panel), read_origin(snakemake.input.panel)
    sample, ledger = build_sample(panel, **snakemake.params.settings)
    write_parquet(sample, snakemake.output.sample, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
