"""The study's exhibits, and the aggregates that they are drawn from."""

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.abbring_campbell.figures import figures
from firmdyn.studies.abbring_campbell.tables import tables

AGGREGATES = ("estimates", "profile", "dropped")


def exhibits(results: Results, context: Context) -> Exhibits:
    return tables(results, context), figures(results, context)
