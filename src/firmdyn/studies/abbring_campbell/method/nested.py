"""The four nested models of section 6, each started from its neighbours, and the profile of Figure 1."""

import functools
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import brentq

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.progress import progress
from firmdyn.core.status import Status
from firmdyn.inference.estimates import NORMAL_975
from firmdyn.inference.seeds import stream
from firmdyn.studies.abbring_campbell.method.fit import (
    TOLERANCE,
    Fit,
    Objective,
    highest_of,
    maximise,
    moment_start,
    newton_axes,
    noisier_start,
    random_start,
)
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.likelihood import NODE_DENSITY
from firmdyn.studies.abbring_campbell.method.search_memory import Memory
from firmdyn.studies.abbring_campbell.method.specification import MODELS, NO_EXITS, Specification
from firmdyn.studies.abbring_campbell.model import Parameters
from firmdyn.studies.abbring_campbell.settings import STUDY

DROP_AT_95 = NORMAL_975**2 / 2
LEFT_OUT = Status.NOT_FITTED.because("the setting `models` leaves it out")


@dataclass(frozen=True)
class Search:
    """A sample, with the settings of the search for its maximum likelihood estimates."""

    histories: Histories
    node_density: float = NODE_DENSITY
    max_iterations: int = 300
    threads: int = 1
    memory: Memory = field(default_factory=Memory)

    def objective(self, model: str, signal_noise_var: float = 0.0) -> Objective:
        return self.objective_of(Specification.of(model, self.histories, signal_noise_var=signal_noise_var))

    def objective_of(self, specification: Specification) -> Objective:
        return Objective(self.histories, specification, self.node_density, threads=self.threads)

    def fit(self, model: str, starts: Iterable[Parameters]) -> Fit:
        objective = self.objective(model)
        return highest_of([self.ended(maximise, objective, start) for start in starts])

    def recall(self, inputs: Iterable[object], compute: Callable[[], FloatArray]) -> FloatArray:
        return self.memory.recall([self.histories.digest, self.node_density, self.max_iterations, *inputs], compute)

    def ended(
        self, method: Callable[[Objective, Parameters, int], Fit], objective: Objective, start: Parameters
    ) -> Fit:
        """Run a search from `start`, or take its result from `memory` if an earlier job has already run it."""
        specification = objective.specification

        def numbers() -> FloatArray:
            fit = method(objective, start, self.max_iterations)
            return np.r_[fit.log_likelihood, fit.converged, fit.specification.fixed, fit.free]

        end = self.recall([method.__name__, specification.design, specification.fixed, start.as_vector()], numbers)
        (height, converged), fixed, free = np.split(end, [2, 2 + len(specification.fixed)])
        reached = specification.without_thresholds(Parameters.from_vector(fixed).thresholds == -np.inf)
        return Fit(reached, free, float(height), bool(converged))

    def at_noise(self, noise: float, near: Fit, axes: Callable[[], FloatArray] | None = None) -> Fit:
        """The nonstationary model with the signal noise variance held at a value."""
        start = near.parameters
        # Sales identify the sum of the two variances.
        transitory = max(start.transitory_var + start.signal_noise_var - noise, start.transitory_var / 10)
        objective = self.objective("nonstationary", noise)

        def along_axes(objective: Objective, start: Parameters, max_iterations: int) -> Fit:
            return maximise(objective, start, max_iterations, axes() if axes else None)

        method = along_axes if axes else maximise
        return highest_of([self.ended(method, objective, replace(start, transitory_var=transitory))])


@dataclass(frozen=True)
class Nested:
    fits: dict[str, Fit]
    failures: dict[str, str]
    """The status of each model that has no fit."""
    profile: list[Fit]


def _profile(search: Search, without: Fit, points: int, largest: float | None) -> list[Fit]:
    fits = [without]
    axes = functools.cache(lambda: newton_axes(search.objective("nonstationary"), without.free))
    noises = np.linspace(0, largest or 0.9 * without.parameters.transitory_var, points)[1:]
    for noise in progress(noises, "points of the profile"):
        try:
            fits.append(search.at_noise(noise, fits[-1], axes))
        except EstimationError:
            fits.append(Fit(search.objective("nonstationary", noise).specification, fits[-1].free, np.nan, False))
    return fits


def rough_start(search: Search) -> Parameters:
    def numbers() -> FloatArray:
        return noisier_start(search.objective("stationary"), moment_start(search.histories)).as_vector()

    return Parameters.from_vector(search.recall(["rough start"], numbers))


def own_starts(rough: Parameters, model: str, *, seed: int, group: str, starts: int) -> list[Parameters]:
    """The starting values that need no other model's fit: `rough`, and `starts` random points around it."""
    streams = (stream(seed, STUDY, "start", group, model, index) for index in range(starts))
    return [rough, *(random_start(rough, rng) for rng in streams)]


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
    rough = rough_start(search)
    fits: dict[str, Fit] = {}
    failures: dict[str, str] = {}
    profile: list[Fit] = []
    for model in MODELS:
        own = own_starts(rough, model, seed=seed, group=group, starts=starts)
        known = list(fits.values())[-1:]
        try:
            if model not in models:
                raise EstimationError(LEFT_OUT)
            if model == "learning" and not search.histories.exits().any():
                raise EstimationError(NO_EXITS)
            if model == "learning" and "nonstationary" in fits:
                profile = _profile(search, fits["nonstationary"], profile_points, profile_max)
                known.append(max(profile[1:], key=lambda fit: np.nan_to_num(fit.log_likelihood, nan=-np.inf)))
            fits[model] = search.fit(model, [*(fit.parameters for fit in known), *own])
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
    """The upper 95% profile-likelihood limit of the signal noise variance, when the estimate is zero.

    It is the last point at which the profile falls through the critical level, and is infinite if there is none.
    """
    level = profile[0].log_likelihood - inflation * DROP_AT_95
    last = max(index for index, fit in enumerate(profile) if not fit.log_likelihood <= level)
    if last == len(profile) - 1 or not profile[last].converged:
        return np.inf
    ends = {fit.parameters.signal_noise_var: fit for fit in profile[last : last + 2]}

    def above(noise: float) -> float:
        return (ends.get(noise) or search.at_noise(noise, profile[last])).log_likelihood - level

    return float(brentq(above, *ends, rtol=1e-3))
