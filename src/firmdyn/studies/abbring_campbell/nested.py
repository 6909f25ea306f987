"""The four nested models of section 6, each started from its neighbours, and the profile of Figure 1."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from firmdyn.arrays import FloatArray
from firmdyn.errors import EstimationError
from firmdyn.inference.estimates import NORMAL_975
from firmdyn.inference.seeds import stream
from firmdyn.studies.abbring_campbell.fit import (
    TOLERANCE,
    Fit,
    Objective,
    best_fit,
    moment_start,
    newton_axes,
    noisier_start,
    random_start,
)
from firmdyn.studies.abbring_campbell.histories import Histories
from firmdyn.studies.abbring_campbell.likelihood import NODE_DENSITY
from firmdyn.studies.abbring_campbell.model import Parameters
from firmdyn.studies.abbring_campbell.settings import STUDY
from firmdyn.studies.abbring_campbell.specification import MODELS, NO_EXITS, Specification

DROP_AT_95 = NORMAL_975**2 / 2
LEFT_OUT = "not fitted: the setting `models` leaves it out"


@dataclass(frozen=True)
class Search:
    """A sample, and how hard to look for its maxima."""

    histories: Histories
    node_density: float = NODE_DENSITY
    max_iterations: int = 300
    threads: int = 1

    def objective(self, model: str, signal_noise_var: float = 0.0) -> Objective:
        return self.objective_of(Specification.of(model, self.histories, signal_noise_var=signal_noise_var))

    def objective_of(self, specification: Specification) -> Objective:
        return Objective(self.histories, specification, self.node_density, threads=self.threads)

    def fit(self, model: str, starts: Iterable[Parameters]) -> Fit:
        return best_fit(self.objective(model), starts, self.max_iterations)

    def at_noise(self, noise: float, near: Fit, axes: FloatArray | None = None) -> Fit:
        """The nonstationary model with the signal noise variance held at a value."""
        start = near.parameters
        # Sales identify the sum of the two variances.
        transitory = max(start.transitory_var + start.signal_noise_var - noise, start.transitory_var / 10)
        starts = [replace(start, transitory_var=transitory)]
        return best_fit(self.objective("nonstationary", noise), starts, self.max_iterations, axes)


@dataclass(frozen=True)
class Nested:
    fits: dict[str, Fit]
    failures: dict[str, str]
    """The status of each model that has no fit."""
    profile: list[Fit]


def _profile(search: Search, without: Fit, points: int, largest: float | None) -> list[Fit]:
    fits, axes = [without], newton_axes(search.objective("nonstationary"), without.free)
    for noise in np.linspace(0, largest or 0.9 * without.parameters.transitory_var, points)[1:]:
        try:
            fits.append(search.at_noise(noise, fits[-1], axes))
        except EstimationError:
            fits.append(Fit(search.objective("nonstationary", noise).specification, fits[-1].free, np.nan, False))
    return fits


def fit_models(
    search: Search,
    *,
    seed: int,
    group: str,
    starts: int,
    models: Collection[str] = MODELS,
    profile_points: int = 8,
    profile_max: float | None = None,
) -> Nested:
    """Each model from the moments, from random starts, and from the best fit of the model nested in it."""
    rough = noisier_start(search.objective("stationary"), moment_start(search.histories))
    fits: dict[str, Fit] = {}
    failures: dict[str, str] = {}
    profile: list[Fit] = []
    for model in MODELS:
        random = [random_start(rough, stream(seed, STUDY, "start", group, model, index)) for index in range(starts)]
        known = list(fits.values())[-1:]
        try:
            if model not in models:
                raise EstimationError(LEFT_OUT)
            if model == "learning" and not search.histories.exits().any():
                raise EstimationError(NO_EXITS)
            if model == "learning" and "nonstationary" in fits:
                profile = _profile(search, fits["nonstationary"], profile_points, profile_max)
                known.append(max(profile[1:], key=lambda fit: np.nan_to_num(fit.log_likelihood, nan=-np.inf)))
            fits[model] = search.fit(model, [*(fit.parameters for fit in known), rough, *random])
        except EstimationError as error:
            failures[model] = str(error)
    # A null that is left on a lower peak than its alternative would inflate the likelihood ratio.
    for null, wider in (("nonstationary", "learning"), ("one_threshold", "nonstationary")):
        if {null, wider} <= set(fits) and fits[wider].log_likelihood > fits[null].log_likelihood + 1:
            again = search.fit(null, [fits[null].parameters, fits[wider].parameters])
            if again.log_likelihood > fits[null].log_likelihood + 100 * TOLERANCE:
                fits[null] = again
    return Nested(fits, failures, [fits["nonstationary"], *profile[1:]] if profile else [])


def noise_upper_limit(search: Search, profile: list[Fit], inflation: float) -> float:
    """For a profile that peaks at zero: where it last falls through the 95% level. Infinite if it does not."""
    level = profile[0].log_likelihood - inflation * DROP_AT_95
    last = max(index for index, fit in enumerate(profile) if not fit.log_likelihood <= level)
    if last == len(profile) - 1 or not profile[last].converged:
        return np.inf
    ends = {fit.parameters.signal_noise_var: fit for fit in profile[last : last + 2]}

    def above(noise: float) -> float:
        return (ends.get(noise) or search.at_noise(noise, profile[last])).log_likelihood - level

    return float(brentq(above, *ends, rtol=1e-3))
