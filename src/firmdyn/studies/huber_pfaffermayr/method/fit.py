"""The GMM estimator of the system (2) and the covariance (5) of its estimates.

Four models share it.

`gmm` has the paper's equations: final size is initial size plus one year of average growth, and the equation for
initial size has dummies for size classes. `paper` is the same on the firms that are seen at both of two dates.

`direct` compares the first observation with the last, each net of the same controls. It is (2) with pi fixed at
zero, so its final variance and third moment are those of the residuals and need no independence of u and v.
`two_dates` is the same with each equation on all the firms of its date.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.huber_pfaffermayr.method.design import Design
from firmdyn.studies.huber_pfaffermayr.method.equation import Equation, fit_equation
from firmdyn.studies.huber_pfaffermayr.settings import CONTROLS, MIN_FIRMS

MODELS = ("gmm", "direct")
DATED_MODELS = ("paper", "two_dates")
"""The models that compare two calendar years. `dates.build_dates` builds their samples."""
WITH_PERSISTENCE = ("gmm", "paper")
# A variance of log size below this is rounding error.
NO_VARIANCE = 1e-12


@dataclass(frozen=True)
class Fit:
    """The estimates of one system, with `parameters` in the order of `model.PARAMETERS`.

    `redundant` counts the controls that were dropped as collinear, and `rank` those that remain.
    """

    parameters: FloatArray
    covariance: FloatArray
    n_firms: int
    rank: int
    redundant: int


@dataclass(frozen=True)
class System:
    """Both equations of one sample, ready to be solved under any weights."""

    initial: FloatArray
    final: FloatArray
    initial_design: Design
    final_design: Design
    has_persistence: bool
    seen: tuple[BoolArray, BoolArray] | None = None
    """Marks the firms that enter each of the two equations. It is None if every firm enters both."""

    def _equation(self, place: int, design: Design, outcome: FloatArray, shares: FloatArray) -> Equation:
        """Fit one equation on the firms that enter it. Their influence functions are scaled up to the whole sample."""
        if self.seen is None:
            return fit_equation(design, outcome, shares)
        weights = self.seen[place] / (shares @ self.seen[place])
        equation = fit_equation(design, outcome, shares * weights)
        return replace(equation, influence=equation.influence * weights)

    def fit(self, counts: FloatArray | IntArray | None = None, *, min_firms: int = MIN_FIRMS) -> Fit:
        """Estimate the system. `counts` says how many times each firm is in the sample, as in the bootstrap."""
        counts = np.ones(len(self.initial)) if counts is None else counts
        firms = round(counts.sum())
        fewest = min(round(float(counts @ seen)) for seen in self.seen) if self.seen else firms
        if fewest < min_firms:
            raise EstimationError(Status.TOO_FEW_FIRMS.because(f"{fewest}, and {min_firms} are needed"))
        shares = counts / firms
        first = self._equation(0, self.initial_design, self.initial, shares)
        if fewest - first.rank < min_firms / 2:
            raise EstimationError(
                Status.TOO_FEW_FIRMS.because(f"{fewest} for {first.rank} coefficients; use fewer controls")
            )
        if first.estimates[1] < NO_VARIANCE:
            raise EstimationError(Status.NOT_IDENTIFIED.because("initial size does not vary, given the controls"))
        second = self._equation(1, self.final_design, self.final, shares)
        if second.estimates[1] < NO_VARIANCE:
            raise EstimationError(
                Status.NOT_IDENTIFIED.because("final size has no shocks, given initial size and the controls")
            )
        free = float(self.has_persistence)
        parameters = np.array([free * second.estimates[0], *first.estimates[1:], *second.estimates[1:]])
        influence = np.vstack([free * second.influence[:1], first.influence[1:], second.influence[1:]])
        return Fit(parameters, (influence * shares) @ influence.T / firms, firms, first.rank, first.redundant)


def _factors(sample: pd.DataFrame, columns: Sequence[str]) -> tuple[IntArray, ...]:
    """The codes of those columns that the sample has. A missing value is a level of its own."""
    codes = (pd.factorize(sample[name], use_na_sentinel=False)[0] for name in columns if name in sample)
    return tuple(factor for factor in codes if factor.any())


def system(sample: pd.DataFrame, *, model: str = "gmm", covariates: Sequence[str] = ()) -> System:
    """The equations of `model` in a cross-section with the columns that `sample.build_sample` gives.

    Each of `CONTROLS` that it has becomes dummies. `covariates` names numeric columns that enter linearly.
    """
    if model not in MODELS + DATED_MODELS:
        raise ValueError(f"model must be one of {MODELS + DATED_MODELS}, not {model!r}")
    if sample.empty:
        raise EstimationError(Status.TOO_FEW_FIRMS.because("none is seen twice"))
    factors = _factors(sample, CONTROLS) or (np.zeros(len(sample), dtype=np.int64),)

    def centred(name: str) -> FloatArray:
        values = sample[name].to_numpy(dtype=float)
        if not np.isfinite(values).all():
            raise EstimationError(f"{name} is missing or infinite for {np.sum(~np.isfinite(values))} firms")
        return values - values.mean()

    numeric = tuple(centred(name) for name in covariates)
    if model == "two_dates":
        design, (early, late) = Design(numeric, factors), sample[["initial", "last"]].to_numpy(dtype=float).T
        seen = np.isfinite(early), np.isfinite(late)
        return System(np.nan_to_num(early), np.nan_to_num(late), design, design, has_persistence=False, seen=seen)
    initial = centred("initial")
    if model == "direct":
        design = Design(numeric, factors)
        return System(initial, centred("last"), design, design, has_persistence=False)
    initial_design = Design(numeric, factors + _factors(sample, ["size_class"]))
    return System(initial, centred("final"), initial_design, Design((initial, *numeric), factors), has_persistence=True)


def fit(sample: pd.DataFrame, *, model: str = "gmm", covariates: Sequence[str] = (), min_firms: int = MIN_FIRMS) -> Fit:
    """Estimate `model` in one cross-section."""
    return system(sample, model=model, covariates=covariates).fit(min_firms=min_firms)
