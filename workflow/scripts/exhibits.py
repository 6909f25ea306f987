"""Draw a study's tables and figures from its aggregates."""

import pkgutil
from pathlib import Path

from firmdyn.runner.jobs import job

from firmdyn.core.storage import read_origin, read_parquet
from firmdyn.report.context import Context
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables

exhibits = pkgutil.resolve_name(snakemake.params.code["function"])

with job(snakemake):
    origin = read_origin(snakemake.input[0])
    results = {Path(path).stem: read_parquet(path) for path in snakemake.input}
    context = Context(origin=origin, **snakemake.params.context)
    tables, charts = exhibits(results, context)
    write_tables(context._marked(tables), snakemake.output.tables, origin)
    write_figures(charts, snakemake.output.get("figures", []), origin)
