from pathlib import Path

from firmdyn.runner.jobs import job

from firmdyn.overview.assemble import write_overview
from firmdyn.plan import Plan

with job(snakemake):
    write_overview(Plan(**snakemake.params.plan), Path(snakemake.output.report).parent)
