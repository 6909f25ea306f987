"""Recompute Klette and Raknerud's derived numbers from their printed estimates."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import Origin, write_parquet
from firmdyn.studies.klette_raknerud.exhibits.comparison import comparisons
from firmdyn.studies.klette_raknerud.settings import PAPER

with job(snakemake):
    write_parquet(comparisons(snakemake.params.published), snakemake.output.comparisons, Origin("published", PAPER))
