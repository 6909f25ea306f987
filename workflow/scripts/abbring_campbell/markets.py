"""Take one year's firms with their markets, for the test on market size."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.studies.abbring_campbell.method._markets import market_firms

with job(snakemake):
    file, settings = snakemake.input.panel, snakemake.params.settings
    panel = read_study_panel(file, snakemake.params.unread) if settings["market_size"] else read_parquet(file, [])
    write_parquet(market_firms(panel, **settings), snakemake.output.markets, read_origin(file))
