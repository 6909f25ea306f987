"""Start each model with exit by chance from the others' maxima."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, read_shards, write_parquet
from firmdyn.panel.stored import read_firms
from firmdyn.studies.abbring_campbell.method.search_parts import chance_step

with job(snakemake):
    sample, ledger = read_firms(snakemake.input.sample), read_parquet(snakemake.input.ledger)
    searches = chance_step(
        read_shards(snakemake.input.started),
        sample=sample,
        ledger=ledger,
        threads=snakemake.threads,
        **snakemake.params.settings,
    )
    write_parquet(searches, snakemake.output.searches, read_origin(snakemake.input.sample))
