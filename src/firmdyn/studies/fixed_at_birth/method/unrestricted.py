"""The covariances that sizes would have with no exit, from the regressions alone, and their sampling error.

A change of these covariances L L' is written L A L'. The lower triangle of A gives coordinates in which every
direction is about equally well known, so that rounding them does little harm.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter, deviance, information, local_deviance

FLAT = 1e-9
"""A direction with less than this share of the largest curvature is one that the data do not see."""
MOST_STEPS = 200


def usable_ages(scatter: Scatter, min_firms: int) -> int:
    """The number of ages from 0 on at which the regressions have enough firms, and sizes that still vary."""
    usable = 0
    for age, freedom in enumerate(scatter.freedom.T):
        if not freedom.any() and not scatter.seen[:, age].all():
            continue
        largest = freedom.argmax()
        known = np.flatnonzero(scatter.seen[largest, : age + 1])
        if freedom.sum() < min_firms + 2 * (len(known) - 1) or freedom[largest] <= len(known) + 1:
            break
        variances = np.linalg.eigvalsh(scatter.sums[largest, age][np.ix_(known, known)] / freedom[largest])
        if variances[0] < max(1e-7 * variances[-1], 1e-12):
            break
        usable = age + 1
    return usable


def directions(covariance: FloatArray) -> FloatArray:
    """L A L' for a unit step in each coordinate."""
    factor = np.linalg.cholesky(covariance)
    later, earlier = np.tril_indices(len(covariance))
    half = factor.T[later, :, None] * factor.T[earlier, None, :]
    return np.where((later == earlier)[:, None, None], half, half + half.mT)


def _by_regressions(scatter: Scatter) -> FloatArray:
    """For a single pattern. An age that is not seen is independent of the others."""
    covariance = scatter.variance() * np.eye(scatter.ages)
    for age in np.flatnonzero(scatter.freedom[0]):
        past, sums = np.flatnonzero(scatter.seen[0, :age]), scatter.sums[0, age]
        slope = np.linalg.solve(sums[np.ix_(past, past)], sums[past, age])
        covariance[age, past] = covariance[past, age] = covariance[np.ix_(past, past)] @ slope
        residual = (sums[age, age] - sums[age, past] @ slope) / scatter.freedom[0, age]
        covariance[age, age] = residual + covariance[age, past] @ slope
    return covariance


def _by_scoring(scatter: Scatter) -> FloatArray:
    lag = np.abs(np.subtract.outer(*2 * [np.arange(scatter.ages)]))
    covariance = scatter.variance() * (0.8 * 0.95**lag + 0.2 * (lag == 0))
    for _ in range(MOST_STEPS):
        moves = directions(covariance)
        here = local_deviance(covariance[None], moves[None], scatter)
        step = -np.linalg.pinv(information(covariance, moves, scatter), FLAT, hermitian=True) @ here.gradient[0]
        if -step @ here.gradient[0] < 1e-6:
            return covariance
        trials = covariance + 0.5 ** np.arange(20)[:, None, None] * np.tensordot(step, moves, 1)
        trials = trials[np.linalg.eigvalsh(trials)[:, 0] > FLAT * scatter.variance()]
        if not len(trials):
            break
        covariance = trials[deviance(trials, scatter).argmin()]
    raise EstimationError(
        Status.NOT_CONVERGED.because("the covariances across the years that the file lacks did not settle")
    )


def unrestricted_covariance(scatter: Scatter) -> FloatArray:
    return _by_regressions(scatter) if len(scatter.seen) == 1 else _by_scoring(scatter)


@dataclass(frozen=True)
class Unrestricted:
    scatter: Scatter
    covariance: FloatArray
    score_variance: FloatArray
    """The variance of the deviance's gradient in the coordinates. It holds the firms' fourth moments."""

    @cached_property
    def deviance(self) -> float:
        return float(deviance(self.covariance[None], self.scatter)[0])

    @cached_property
    def curvature(self) -> FloatArray:
        return information(self.covariance, directions(self.covariance), self.scatter)

    @cached_property
    def inverse_curvature(self) -> FloatArray:
        return np.linalg.pinv(self.curvature, FLAT, hermitian=True)

    @cached_property
    def mean_tail_scale(self) -> float:
        """`tail_scale` over all directions."""
        return float(
            np.sum(self.inverse_curvature * self.score_variance) / np.sum(2 * self.inverse_curvature * self.curvature)
        )

    def coordinates(self, changes: FloatArray) -> FloatArray:
        """For a stack of changes of the covariances."""
        whitener = np.linalg.inv(np.linalg.cholesky(self.covariance))
        return (whitener @ changes @ whitener.T)[:, *np.tril_indices(self.scatter.ages)]

    def tail_scale(self, changes: FloatArray) -> FloatArray:
        """The variance of the deviance's slope along each change, over what it is for normal sizes."""
        along = self.coordinates(changes)
        actual, normal = (((along @ x) * along).sum(axis=1) for x in (self.score_variance, 2 * self.curvature))
        return np.divide(actual, normal, out=np.ones(len(along)), where=normal > 0)

    def std_error(self, weights: FloatArray) -> float:
        """Of the sum of the covariances times a matrix of weights, by the sandwich formula."""
        along = self.inverse_curvature @ np.tensordot(directions(self.covariance), weights)
        return float(np.sqrt(np.maximum(along @ self.score_variance @ along, 0)))

    def squared_correlation(self, first: int, age: int) -> tuple[float, float]:
        """With its standard error. With `first` at 0 it is a lower bound on the share fixed at birth."""
        cross, own, other = self.covariance[[first, first, age], [age, first, age]]
        value, weights = cross**2 / (own * other), np.zeros_like(self.covariance)
        weights[[first, first, age], [age, first, age]] = 2 * cross / (own * other), -value / own, -value / other
        return float(value), self.std_error(weights)
