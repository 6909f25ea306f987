"""The study's exhibits, and the aggregates that they are drawn from."""

from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.abbring_campbell.figures import figures
from firmdyn.studies.abbring_campbell.recovery import recovery_table
from firmdyn.studies.abbring_campbell.tables import tables

AGGREGATES = ("estimates", "profile", "dropped")


def exhibits(results: Results, context: Context) -> Exhibits:
    estimates = results["estimates"]
    drawn = tables(estimates, results["dropped"], context.settings, context.published)
    return drawn, figures(estimates, results["profile"])


def recovery(results: Results, context: Context) -> Exhibits:
    table = recovery_table(results["estimates"], context.published, context.simulation, context.settings["relative_to"])
    return {"recovery": table}, {}
