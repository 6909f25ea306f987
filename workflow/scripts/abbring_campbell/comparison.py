from firmdyn.jobs import job

from firmdyn.report.render import write_tables
from firmdyn.storage import Origin, write_parquet
from firmdyn.studies.abbring_campbell.comparison import comparisons
from firmdyn.studies.abbring_campbell.settings import PAPER

with job(snakemake):
    tables, comparisons = comparisons(snakemake.params.published, **snakemake.params.settings)
    origin = Origin("published", f"{PAPER}, and simulations at its estimates, seed {snakemake.params.settings['seed']}")
    write_tables(tables, snakemake.output.tables, origin)
    write_parquet(comparisons, snakemake.output.comparisons, origin)
