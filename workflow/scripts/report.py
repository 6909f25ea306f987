from pathlib import Path

from firmdyn.runner.jobs import job

from firmdyn.core.plan import Plan
from firmdyn.overview.assemble import write_overview

with job(snakemake):
    write_overview(Plan(**snakemake.params.plan), Path(snakemake.output.report).parent)
