"""Give each firm one row, with its first and last size, its age group and its size class."""

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, write_parquet
from firmdyn.panel._inputs import read_study_panel
from firmdyn.panel.stored import read_firms
from firmdyn.studies.huber_pfaffermayr.method.dates import build_dates
from firmdyn.studies.huber_pfaffermayr.sample import cross_section

with job(snakemake):
    panel, origin = read_study_panel(snakemake.input.panel, snakemake.params.unread), read_origin(snakemake.input.panel)
    classes = dict(snakemake.params.settings)
    span = classes.pop("span")
    write_parquet(cross_section(panel, read_firms(snakemake.input.trimmed), **classes), snakemake.output.sample, origin)
    write_parquet(build_dates(panel, **classes, span=span), snakemake.output.dates, origin)
