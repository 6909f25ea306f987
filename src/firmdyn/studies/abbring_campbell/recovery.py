"""For the study's own simulation: the estimates beside the truth."""

from collections.abc import Iterator
from dataclasses import replace

from firmdyn.report.context import Context
from firmdyn.report.recovery import beside_truth, truth_table
from firmdyn.report.table import Row, Table
from firmdyn.studies.abbring_campbell.lookup import Lookup
from firmdyn.studies.abbring_campbell.settings import Simulation
from firmdyn.studies.abbring_campbell.simulate import published_parameters
from firmdyn.studies.abbring_campbell.terms import PARAMETERS, model_terms


def recovery_table(found: Lookup, context: Context) -> Table:
    """For the smallest model that holds the truth, and for the signal noise."""
    if context.simulation is None:
        return truth_table([])
    options = Simulation(**context.simulation)
    own = "learning" if options.signal_noise_var else options.model

    def rows(group: str) -> Iterator[Row]:
        truth = published_parameters(context.published, options.model, found.count(group, own, "horizon") or 12)
        terms = model_terms(replace(truth, signal_noise_var=options.signal_noise_var), own, 1)
        # The mean threshold leaves out the ages without exits, so its truth depends on the sample.
        shown = [(own, term) for term in PARAMETERS if own == "stationary" or term != "exit_threshold"]
        for model, term in [*shown, ("learning", "signal_noise_var")]:
            yield {"Model": model, "Term": term, **beside_truth(found.with_interval(group, model, term), terms[term])}

    shifted = "With `relative_to`, the means and thresholds do not estimate the simulated values."
    return truth_table(found.by_group(rows), [shifted] if context.settings["relative_to"] else [])
