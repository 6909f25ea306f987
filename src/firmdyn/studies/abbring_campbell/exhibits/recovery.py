"""The recovery table, which sets the estimates from simulated data beside the true values."""

from collections.abc import Iterator
from dataclasses import replace

from firmdyn.report.context import Context
from firmdyn.report.recovery import beside_truth, truth_table
from firmdyn.report.table import Row, Table
from firmdyn.studies.abbring_campbell.exhibits.labels import MODEL_LABELS, label
from firmdyn.studies.abbring_campbell.exhibits.lookup import Lookup
from firmdyn.studies.abbring_campbell.method.specification import ONE_THRESHOLD
from firmdyn.studies.abbring_campbell.method.terms import PARAMETERS, model_terms
from firmdyn.studies.abbring_campbell.settings import Simulation
from firmdyn.studies.abbring_campbell.simulate import published_parameters


def recovery_table(found: Lookup, context: Context) -> Table:
    """Build the recovery table for the smallest model that nests the simulated one, and for the signal noise."""
    if context.simulation is None:
        return truth_table([])
    options = Simulation(**context.simulation)
    noisy = "chance_learning" if options.exit_hazard else "learning"
    with_hazard = {"stationary": "chance_exit", "nonstationary": "chance_nonstationary"}
    plain = with_hazard[options.model] if options.exit_hazard else options.model
    own = noisy if options.signal_noise_var else plain

    def rows(group: str) -> Iterator[Row]:
        truth = published_parameters(context.published, options.model, found.count(group, own, "horizon") or 12)
        truth = replace(truth, signal_noise_var=options.signal_noise_var, exit_hazard=options.exit_hazard)
        terms = model_terms(truth, own, 1)
        # The mean threshold leaves out the ages without exits, so its truth depends on the sample.
        shown = [(own, term) for term in PARAMETERS if own in ONE_THRESHOLD or term != "exit_threshold"]
        if options.exit_hazard:
            shown.append((own, "exit_hazard"))
        for model, term in [*shown, (noisy, "signal_noise_var")]:
            names: Row = {"Specification": MODEL_LABELS[model], "Parameter": label(term), "Model": model, "Term": term}
            yield names | beside_truth(found.with_interval(group, model, term), terms[term])

    shifted = "With `relative_to`, the means and thresholds do not estimate the simulated values."
    table = truth_table(
        found.by_group(rows), [shifted] if context.settings["relative_to"] in ("period", "region") else []
    )
    return replace(table, csv_only=["Model", "Term"])
