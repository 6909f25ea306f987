"""The study's exhibits, and the aggregates that they are drawn from."""

from firmdyn.errors import InputError
from firmdyn.report.context import Context, Exhibits, Results
from firmdyn.studies.huber_pfaffermayr.figures import size_distributions
from firmdyn.studies.huber_pfaffermayr.recovery import recovery_table
from firmdyn.studies.huber_pfaffermayr.tables import controls_note, tables

AGGREGATES = ("estimates", "densities", "controls", "dropped")
MODELLED = ("controls",)


def exhibits(results: Results, context: Context) -> Exhibits:
    estimates = results["estimates"]
    drawn = tables(estimates, results["dropped"], controls_note(results["controls"], context.settings["size_classes"]))
    return drawn, {"size_distributions": size_distributions(results["densities"])}


def recovery(results: Results, context: Context) -> Exhibits:
    if context.simulation is None:
        raise InputError("Only a data set with `simulation: {study: huber_pfaffermayr}` has a truth to recover.")
    table = recovery_table(results["estimates"], context.published, context.settings, context.simulation)
    return {"recovery": table}, {}
