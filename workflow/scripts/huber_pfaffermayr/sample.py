from firmdyn.jobs import job
from firmdyn.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.huber_pfaffermayr.sample import build_sample

with job(snakemake):
    origin = read_origin(snakemake.input.panel)
    sample, ledger = build_sample(read_parquet(snakemake.input.panel), **snakemake.params.settings)
    write_parquet(sample, snakemake.output.sample, origin)
    write_parquet(ledger, snakemake.output.ledger, origin)
