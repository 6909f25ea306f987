import logging

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.studies.abbring_campbell.method.texas.bars import build_bars
from firmdyn.studies.abbring_campbell.method.texas.options import Steps

with job(snakemake):
    origin = read_origin(snakemake.input.returns)
    bars = build_bars(read_parquet(snakemake.input.returns), Steps(**snakemake.params.steps))
    for note in bars.notes:
        logging.getLogger("firmdyn.progress").info(note)
    write_parquet(bars.panel, snakemake.output.panel, origin, bars.notes)
    write_parquet(bars.ledger, snakemake.output.ledger, origin)
