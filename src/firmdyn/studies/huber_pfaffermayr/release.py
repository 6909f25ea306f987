"""The study's exhibits, and the aggregates that they are drawn from."""

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.huber_pfaffermayr.figures import figures
from firmdyn.studies.huber_pfaffermayr.tables import tables

AGGREGATES = ("estimates", "densities", "controls", "dropped")
MODELLED = ("controls",)


def exhibits(results: Results, context: Context) -> Exhibits:
    return tables(results, context), figures(results, context)
