"""The study's exhibits, and the aggregates that they are drawn from."""

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.klette_raknerud.figures import figures
from firmdyn.studies.klette_raknerud.tables import tables

AGGREGATES = ("estimates", "description", "profiles", "dropped")
COUNTS = {"description": ("born", "firms_last_year", "rows_without_lag", "no_log_productivity")}
SINGLE_VALUES = {"description": ("median",)}


def exhibits(results: Results, context: Context) -> Exhibits:
    return tables(results, context), figures(results, context)
