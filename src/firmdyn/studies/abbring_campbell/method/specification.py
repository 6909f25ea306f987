"""Which parameters each model of section 6 leaves free, and which it ties together."""

from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.model import HAZARD, NOISE, PERSISTENCE, SCALARS, Parameters

MODELS = ("stationary", "one_threshold", "nonstationary", "learning")
"""Each is nested in the next. `one_threshold` has free intercepts, and is the null of the paper's footnote 13."""
CHANCE_MODELS = ("chance_exit", "chance_nonstationary", "chance_learning")
"""`stationary`, `nonstationary` and `learning`, each with an exit hazard. They are not in the paper."""
ALL_MODELS = (*MODELS, *CHANCE_MODELS)
ONE_DRIFT = ("stationary", "chance_exit")
ONE_THRESHOLD = (*MODELS[:2], "chance_exit")
WITH_NOISE = ("learning", "chance_learning")
NO_EXITS = Status.NOT_IDENTIFIED.because("no firm exits, and only exits show what owners know")
SMALLEST_SHARE = 1e-4
"""The lower bound of a variance, as a share of the variance of sales growth."""


@dataclass(frozen=True)
class Specification:
    """`Parameters.as_vector` is `fixed + design @ free`, and `free` is at least `lower`."""

    design: FloatArray
    fixed: FloatArray
    lower: FloatArray

    @classmethod
    def of(
        cls,
        model: str,
        histories: Histories,
        counts: IntArray | None = None,
        *,
        signal_noise_var: float = 0.0,
    ) -> "Specification":
        """Build a model's specification for a sample.

        If no firm exits at some age, or every firm does, that age's own threshold is fixed at minus or plus infinity.
        """
        horizon = histories.horizon
        exits, at_risk = histories.exits(1 if counts is None else counts), histories.at_risk(counts)
        if model in WITH_NOISE and not exits.any():
            raise EstimationError(NO_EXITS)
        if not histories.alive(counts).all():
            raise EstimationError(Status.NOT_IDENTIFIED.because("no firm reaches the last age"))
        intercepts, thresholds = SCALARS + np.arange(horizon), SCALARS + horizon + np.arange(horizon)
        size = SCALARS + 2 * horizon + (model in CHANCE_MODELS)
        fixed, lowest = np.zeros(size), np.full(size, -np.inf)
        fixed[NOISE] = signal_noise_var
        lowest[:NOISE] = SMALLEST_SHARE * np.nanvar(np.diff(histories.sales))
        lowest[[NOISE, PERSISTENCE]] = 0.0

        ties = [[place] for place in range(SCALARS) if place != NOISE or model in WITH_NOISE]
        ties += (
            [intercepts[:1].tolist(), intercepts[1:].tolist()]
            if model in ONE_DRIFT
            else [[place] for place in intercepts.tolist()]
        )
        if model in ONE_THRESHOLD and exits.any():
            ties.append(thresholds.tolist())
        else:
            ties += [[place] for place in thresholds[(exits > 0) & (exits < at_risk)].tolist()]
            fixed[thresholds[exits == at_risk]] = np.inf
            fixed[thresholds[exits == 0]] = -np.inf
        if model in CHANCE_MODELS:
            ties.append([size - 1])
            lowest[HAZARD] = 0.0
        design = np.array([np.isin(np.arange(len(fixed)), tie) for tie in ties], dtype=np.float64).T
        return cls(design, fixed, lowest[[tie[0] for tie in ties]])

    def without_thresholds(self, ages: BoolArray) -> "Specification":
        """The same model with nobody exiting by choice at these ages."""
        places = SCALARS + len(ages) + np.flatnonzero(ages)
        kept, fixed = ~self.design[places].any(axis=0), self.fixed.copy()
        fixed[places] = -np.inf
        return Specification(self.design[:, kept], fixed, self.lower[kept])

    def parameters(self, free: FloatArray) -> Parameters:
        return Parameters.from_vector(self.fixed + self.design @ free)

    def nearest(self, parameters: Parameters) -> FloatArray:
        """The free values closest to these parameters. An infinite threshold counts as the mean of the others."""
        thresholds = parameters.thresholds
        vector = np.r_[parameters.as_vector(), 0.0][: len(self.fixed)]
        finite = thresholds[np.isfinite(thresholds)]
        vector = np.where(np.isfinite(vector), vector, finite.mean() if len(finite) else 0.0)
        return np.maximum(vector @ self.design / self.design.sum(axis=0), self.lower)
