"""Table 3: Powell, Stock and Stoker's (1989) density-weighted average derivative, by instrumental variables."""

from dataclasses import dataclass

import numpy as np
from scipy.special import comb

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status

VARIANCES = np.arange(1, 6)
WEIGHTS = (-1.0) ** (VARIANCES - 1) * comb(5, VARIANCES)
"""Bierens' kernel of order 10 mixes five normal densities so that its moments of order 2 to 8 vanish."""
PAIRS_IN_A_BLOCK = 50_000


@dataclass(frozen=True)
class Derivative:
    slopes: FloatArray
    influence: FloatArray
    """Each firm's influence on the slopes. The cross product of this matrix is the slopes' covariance."""


def _gradient_sums(points: FloatArray, values: FloatArray) -> FloatArray:
    """Indexed by point i, direction and column: the sum over j of the kernel's gradient at i - j times values[j]."""
    (count, dimensions), width = points.shape, values.shape[1]
    products = np.hstack([values, *(values * column[:, None] for column in points.T)])
    sums, rows = np.empty((count, dimensions + 1, width)), max(PAIRS_IN_A_BLOCK // count, 1)
    heights = WEIGHTS / VARIANCES ** (1 + dimensions / 2)
    for start in range(0, count, rows):
        distance = sum((column[start : start + rows, None] - column) ** 2 for column in points.T)
        slope = sum(h * np.exp(distance * (-0.5 / v)) for h, v in zip(heights, VARIANCES, strict=True))
        sums[start : start + rows] = (slope @ products).reshape(-1, dimensions + 1, width)
    return sums[:, 1:] - points[:, :, None] * sums[:, :1]


def average_derivative(outcome: FloatArray, regressors: FloatArray, bandwidth: float) -> Derivative:
    """Estimate the average derivative by IV. The instruments are the gradient of the regressors' kernel density."""
    outcome, regressors = outcome - outcome.mean(), regressors - regressors.mean(axis=0)
    scale = regressors.std(axis=0, ddof=1)
    if not (scale > 1e-10).all():
        raise EstimationError(Status.NOT_IDENTIFIED.because("the firms' earlier sales do not vary"))
    sums = _gradient_sums(regressors / scale / bandwidth, np.column_stack([np.ones(len(outcome)), outcome, regressors]))
    instruments = sums[:, :, 0]
    cross = instruments.T @ regressors
    if not np.linalg.cond(cross) < 1e10:
        raise EstimationError(Status.NOT_IDENTIFIED.because("previous and first sales are collinear"))
    slopes = np.linalg.solve(cross, instruments.T @ outcome)
    # The estimate is a U-statistic, so a firm also counts through its part in the others' instruments.
    own = instruments * (outcome - regressors @ slopes)[:, None]
    through_others = sums[:, :, 1] - sums[:, :, 2:] @ slopes
    return Derivative(slopes, np.linalg.solve(cross, (own - through_others).T).T)
