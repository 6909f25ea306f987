"""The names under which a model's parameters, and what follows from them, are reported."""

from collections.abc import Mapping

import numpy as np

from firmdyn.inference.estimates import SHARE
from firmdyn.studies.abbring_campbell.method.specification import ONE_DRIFT, ONE_THRESHOLD
from firmdyn.studies.abbring_campbell.model import Parameters, ex_ante_share

PARAMETERS = ("initial_mean", "initial_sd", "persistence", "drift", "shock_sd", "exit_threshold", "transitory_sd")
"""Table 4's columns."""
CORE = (*PARAMETERS, "signal_noise_var", "log_likelihood")


def variance_terms(parameters: Parameters) -> dict[str, float]:
    """Section 6.1's decompositions of the variance of first sales and of growth, before any selection.

    The paper's formula for the variance of growth assumes a random walk. Ours is the variance of growth in the first
    period, which is valid at any persistence.
    """
    rest = parameters.signal_noise_var + parameters.transitory_var
    initial = parameters.initial_var + rest
    persistent = parameters.shock_var + (parameters.persistence - 1) ** 2 * parameters.initial_var
    step = parameters.intercepts[1] + (parameters.persistence - 1) * parameters.intercepts[0]
    return {
        "initial_sales_sd": float(np.sqrt(initial)),
        "transitory_share_initial": parameters.transitory_var / initial,
        "growth_sd": float(np.sqrt(persistent + 2 * rest)),
        "transitory_share_growth": 2 * parameters.transitory_var / (persistent + 2 * rest),
        "level_growth": float(np.expm1(step + persistent / 2)),
    }


def model_terms(parameters: Parameters, model: str, periods_in_year: int) -> dict[str, float]:
    """A model's parameters and derived quantities, under their reported names.

    If the drift or the threshold varies with age, `drift` and `exit_threshold` are means over the ages. Infinite
    thresholds are left out of the mean.
    """
    ages = np.arange(1, parameters.horizon + 1)
    finite = np.isfinite(parameters.thresholds)
    terms = {
        "initial_mean": parameters.intercepts[0],
        "initial_sd": np.sqrt(parameters.initial_var),
        "persistence": parameters.persistence,
        "drift": parameters.intercepts[1:].mean(),
        "shock_sd": np.sqrt(parameters.shock_var),
        "exit_threshold": parameters.thresholds[finite].mean() if finite.any() else -np.inf,
        "transitory_sd": np.sqrt(parameters.transitory_var),
        "signal_noise_var": parameters.signal_noise_var,
        **variance_terms(parameters),
    }
    if parameters.exit_hazard is not None:
        terms["exit_hazard"] = parameters.exit_hazard
    if model not in ONE_DRIFT:
        terms |= {f"drift.{age}": parameters.intercepts[age - 1] for age in ages[1:]}
    if model not in ONE_THRESHOLD:
        terms |= {f"exit_threshold.{age}": parameters.thresholds[age - 1] for age in ages}
        if finite.sum() > 1:
            centred = ages[finite] - ages[finite].mean()
            terms["threshold_trend"] = centred @ parameters.thresholds[finite] / (centred @ centred)
    for years in range(parameters.horizon // periods_in_year + 1):
        terms[f"{SHARE}{years}"] = ex_ante_share(parameters, years * periods_in_year)
    return {term: float(value) for term, value in terms.items()}


def parameters_of(terms: Mapping[str, float], horizon: int) -> Parameters:
    """The inverse of `model_terms`. A threshold that has no number becomes minus infinity."""
    drifts = [terms.get(f"drift.{age}", terms.get("drift")) for age in range(2, horizon + 1)]
    thresholds = [terms.get(f"exit_threshold.{age}", terms.get("exit_threshold")) for age in range(1, horizon + 1)]
    initial, shock, transitory = (terms[name] ** 2 for name in ("initial_sd", "shock_sd", "transitory_sd"))
    noise, intercepts = terms.get("signal_noise_var", 0.0), np.array([terms["initial_mean"], *drifts])
    limits = np.array(thresholds, dtype=np.float64)
    limits[np.isnan(limits)] = -np.inf
    return Parameters(
        initial, shock, transitory, noise, terms["persistence"], intercepts, limits, terms.get("exit_hazard")
    )
