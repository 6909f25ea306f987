"""As step.py, for a function that also returns tables or figures to show."""

import pkgutil

from firmdyn.runner.jobs import job

from firmdyn._compat.step_job import run_step
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables

function = pkgutil.resolve_name(snakemake.params.code["function"])

with job(snakemake):
    run_step(function, snakemake, tables=write_tables, figures=write_figures)
