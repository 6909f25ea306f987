"""Two checks of a fitted model against its data. If either fails, all its numbers are marked `fits badly`."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtri

from firmdyn.core.status import Status
from firmdyn.inference.estimates import NORMAL_975, OK
from firmdyn.studies.abbring_campbell.method.estimate_rows import Reported
from firmdyn.studies.abbring_campbell.method.fit import Fit
from firmdyn.studies.abbring_campbell.method.likelihood import contributions
from firmdyn.studies.abbring_campbell.method.moments import GrowthSpread
from firmdyn.studies.abbring_campbell.method.nested import Search

BY_CHANCE = "some firms exit that its threshold cannot explain (see the model with exit by chance)"
MISFIT = 0.1
"""The largest acceptable relative gap between the model's standard deviation of growth and the data's."""
SIGNIFICANT_RATIO = float(chdtri(1, 2 * 0.05))
"""The 5% critical value of a likelihood ratio whose null hypothesis is on the boundary."""


def hazard_ratio(search: Search, fit: Fit) -> float:
    """A lower bound on the likelihood ratio for adding an exit hazard, with the other parameters held at the fit."""

    def loss(log_hazard: float) -> float:
        parameters = replace(fit.parameters, exit_hazard=float(np.exp(log_hazard)))
        return -float(contributions(search.histories, parameters, search.node_density).values.sum())

    lowest = np.log(0.1 / search.histories.lengths.sum())
    best = minimize_scalar(loss, bounds=(lowest, np.log(0.5)), method="bounded", options={"xatol": 0.2})
    return 2 * (-float(best.fun) - fit.log_likelihood)


def misfits(search: Search, fit: Fit, implied_spread: float, with_hazard: Fit | None = None) -> list[str]:
    """What the fit misses, in words. `with_hazard` is the same model with an exit hazard, if that was fitted."""
    found, spread = [], GrowthSpread(search.histories.sales)
    data = spread(np.ones(len(search.histories), dtype=np.int64))
    if abs(implied_spread - data) > max(MISFIT * data, NORMAL_975 * spread.std_error()):
        found.append(f"growth has a standard deviation of {implied_spread:.2f} in the model and {data:.2f} in the data")
    if fit.parameters.exit_hazard is None and search.histories.exits().any():
        ratio = 2 * (with_hazard.log_likelihood - fit.log_likelihood) if with_hazard else hazard_ratio(search, fit)
        if ratio > SIGNIFICANT_RATIO:
            found.append(BY_CHANCE)
    return found


def marked(rows: list[Reported], faults: list[str]) -> list[Reported]:
    """Give the rows the status `fits badly`, with these reasons. A row that already has a worse status keeps it."""
    if not faults:
        return rows
    status = Status.FITS_BADLY.because(", and ".join(faults))

    def mark(row: Reported) -> Reported:
        if Status.ON_A_BOUND.leads(row.status):
            return replace(row, status=f"{status}. It is also {row.status}")
        return replace(row, status=status) if row.status == OK else row

    return list(map(mark, rows))
