"""For the study's own simulation: the estimates beside the truth."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from firmdyn.errors import InputError
from firmdyn.report.table import Table
from firmdyn.studies.abbring_campbell.lookup import Lookup, TableRow
from firmdyn.studies.abbring_campbell.settings import Simulation
from firmdyn.studies.abbring_campbell.simulate import published_parameters
from firmdyn.studies.abbring_campbell.terms import PARAMETERS, model_terms


def recovery_table(
    estimates: pd.DataFrame, published: Mapping[str, Any], simulation: Mapping[str, Any] | None, relative_to: str | None
) -> Table:
    """For the smallest model that holds the truth, and for the signal noise."""
    if simulation is None:
        raise InputError("Only a data set with `simulation: {study: abbring_campbell}` has a truth to recover.")
    options = Simulation(**{key: value for key, value in simulation.items() if key != "study"})
    found = Lookup(estimates)
    own = "learning" if options.signal_noise_var else options.model

    def rows(group: str) -> Iterator[TableRow]:
        truth = published_parameters(published, options.model, found.count(group, own, "horizon") or 12)
        terms = model_terms(replace(truth, signal_noise_var=options.signal_noise_var), own, 1)
        # The mean threshold leaves out the ages without exits, so its truth depends on the sample.
        shown = [(own, term) for term in PARAMETERS if own == "stationary" or term != "exit_threshold"]
        for model, term in [*shown, ("learning", "signal_noise_var")]:
            cell = found.with_interval(group, model, term)
            covers = "" if math.isnan(cell.ci_low) else "yes" if cell.ci_low <= terms[term] <= cell.ci_high else "no"
            yield {"Model": model, "Term": term, "Truth": terms[term], "Estimate": cell, "Covered": covers}

    notes = ["This checks the estimator and replicates nothing. 95% intervals are in brackets: 1 in 20 should miss."]
    if relative_to:
        notes.append("With `relative_to`, the means and thresholds do not estimate the simulated values.")
    return Table("Recovery of the simulated parameters", found.by_group(rows), notes, digits=4)
