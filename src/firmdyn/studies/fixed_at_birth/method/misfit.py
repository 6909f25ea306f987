"""A process against the unrestricted covariances: whether it misses them by more than chance, and by how much."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.fixed_at_birth.method.search import Peaks
from firmdyn.studies.fixed_at_birth.method.unrestricted import FLAT, Unrestricted
from firmdyn.studies.fixed_at_birth.model import covariances


@dataclass(frozen=True)
class Misfit:
    ratio: float
    """The likelihood ratio statistic."""
    freedom: int
    p_value: float
    excess: float
    """The part of the ratio above its 5% critical value, for each degree of freedom."""
    correlation_gap: float
    """The root mean square gap between fitted and unrestricted correlations."""


def correlations(covariance: FloatArray) -> FloatArray:
    spread = np.sqrt(np.diag(covariance))
    return covariance / np.outer(spread, spread)


def misfit(peaks: Peaks, free: Unrestricted) -> Misfit:
    """Under fat tails the ratio is a weighted sum of chi-squares. Its mean and variance fix a scaled chi-square.

    That is Satterthwaite's approximation. A parameter on a bound counts as held there.
    """
    problem, scatter = peaks.problem, free.scatter
    fitted = covariances(peaks.parameters[:1], scatter.ages)
    pairs = np.tril(scatter.pairs_seen(), -1)
    gap = float(np.sqrt(np.mean((correlations(fitted.total[0]) - correlations(free.covariance))[pairs] ** 2)))

    ties = problem.specification.ties()[~problem.on_bound(peaks.values[0])]
    moves = ties @ free.coordinates(fitted.slopes[0])
    moves /= np.maximum(np.linalg.norm(moves, axis=1, keepdims=True), 1e-300)
    absorbed = moves.T @ np.linalg.pinv(moves @ free.curvature @ moves.T, FLAT, hermitian=True) @ moves
    left = free.inverse_curvature - absorbed
    freedom = round(np.trace(left @ free.curvature))
    ratio = max(float(peaks.deviances[0]) - free.deviance, 0.0)
    if freedom < 1:
        return Misfit(ratio, 0, np.nan, 0.0, gap)
    weights = left @ free.score_variance / 2
    mean, square = np.trace(weights), np.sum(weights * weights.T)
    unit, effective = square / mean, mean**2 / square
    excess = max(ratio - unit * chdtri(effective, 0.05), 0) / freedom
    return Misfit(ratio, freedom, float(chdtrc(effective, ratio / unit)), float(excess), gap)
