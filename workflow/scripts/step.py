"""Call the function that the rule names with its inputs and settings, and write what it returns to its outputs."""

import pkgutil

from firmdyn.runner.jobs import job

from firmdyn._compat.step_job import run_step

function = pkgutil.resolve_name(snakemake.params.code["function"])

with job(snakemake):
    run_step(function, snakemake)
