"""The likelihood of firms' histories, with exit.

If exit depends on recorded sizes or on chance, the regression of size at age a on all earlier sizes is the same among
the firms seen at a as it would be with no exit. With covariances L L' and m(a) the row of L^-1 for age a,

    -2 log likelihood = sum over a of  n(a) log L(a,a)^2 + m(a)' S(a) m(a)  + a constant,

where S(a) is the scatter of (y(0), ..., y(a)) within cells among the firms seen at a, and n(a) its degrees of freedom.
This is the restricted likelihood, free of each cell's mean at each age. Here it is called the deviance.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Scatter:
    """All that the likelihood needs. The first axis is the pattern: the ages that the file covers for a cohort."""

    seen: BoolArray
    """By pattern and age."""
    firms: FloatArray
    """By pattern and age."""
    freedom: FloatArray
    """n(a), by pattern and age."""
    sums: FloatArray
    """S(a), by pattern and three ages. It is zero outside the ages up to a that are seen."""

    @property
    def ages(self) -> int:
        return self.seen.shape[1]

    def up_to(self, ages: int) -> "Scatter":
        parts = self.seen[:, :ages], self.firms[:, :ages], self.freedom[:, :ages], self.sums[:, :ages, :ages, :ages]
        return Scatter(*parts)

    def seen_ages(self) -> list[int]:
        return np.flatnonzero(self.freedom.sum(axis=0)).tolist()

    def variance(self) -> float:
        """The variance of log size over all ages, as a unit."""
        return float(np.einsum("paaa->", self.sums) / self.freedom.sum())

    def pairs_seen(self) -> BoolArray:
        """Whether any firm is seen at both of two ages."""
        pairs = np.einsum("pa,pj->aj", self.freedom, self.seen) > 0
        return np.tril(pairs) | np.tril(pairs).T


class Local(NamedTuple):
    """A function near each of a stack of points."""

    value: FloatArray
    gradient: FloatArray
    curvature: FloatArray


@cache
def _pairs(ages: int) -> tuple[IntArray, IntArray]:
    """The later and the earlier age of each pair in the lower triangle. A search asks for them at every step."""
    return np.tril_indices(ages)


def whiteners(covariance: FloatArray, seen: BoolArray) -> FloatArray:
    """L^-1 for a stack of covariances (first axis) in each pattern (second), zero at the ages that are not seen."""
    both = seen[:, :, None] & seen[:, None, :]
    return both * np.linalg.inv(np.linalg.cholesky(np.where(both, covariance[:, None], np.eye(seen.shape[1]))))


def _deviance(whitener: FloatArray, scatter: Scatter) -> tuple[FloatArray, FloatArray]:
    """The deviance, and for each pair of ages the sum of products of standardised surprises at the later one."""
    weighted = (whitener.transpose(1, 2, 0, 3) @ scatter.sums).transpose(2, 0, 1, 3)
    products = weighted @ whitener.mT
    precision = np.where(scatter.seen, whitener.diagonal(axis1=2, axis2=3), 1.0)
    terms = products.diagonal(axis1=2, axis2=3) - 2 * scatter.freedom * np.log(precision)
    return terms.sum(axis=(1, 2)), products


def deviance(covariance: FloatArray, scatter: Scatter) -> FloatArray:
    return _deviance(whiteners(covariance, scatter.seen), scatter)[0]


def whitened(slopes: FloatArray, whitener: FloatArray) -> FloatArray:
    """L^-1 D L^-T for each direction D, by point, pattern, direction and pair of ages in the lower triangle."""
    points, directions, ages, _ = slopes.shape
    half = (slopes.reshape(points, 1, -1, ages) @ whitener.mT.copy()).reshape(points, -1, directions, ages, ages)
    later, earlier = _pairs(ages)
    return (whitener[:, :, None] @ half).reshape(*half.shape[:3], -1).take(later * ages + earlier, axis=-1)


def local_deviance(covariance: FloatArray, slopes: FloatArray, scatter: Scatter) -> Local:
    """The deviance with its gradient, and the curvature that it would have on average if exit were by chance."""
    whitener = whiteners(covariance, scatter.seen)
    value, products = _deviance(whitener, scatter)
    later, earlier = _pairs(scatter.ages)
    twice, freedom = np.where(later == earlier, 1, 2), scatter.freedom[:, later]
    excess = twice * products[..., later, earlier] - freedom * (later == earlier)
    moves = whitened(slopes, whitener)
    curvature = (moves * (twice * freedom)[:, None]) @ moves.mT
    return Local(value, -(moves @ excess[..., None]).sum(axis=1)[..., 0], curvature.sum(axis=1))


def information(covariance: FloatArray, slopes: FloatArray, scatter: Scatter) -> FloatArray:
    """The expected curvature of the deviance at one point, given the earlier sizes of the firms that did survive."""
    whitener = whiteners(covariance[None], scatter.seen)
    total = np.zeros((len(slopes), len(slopes)))
    later = _pairs(scatter.ages)[0]
    for pattern, moves in enumerate(whitened(slopes[None], whitener)[0]):
        for age in np.flatnonzero(scatter.freedom[pattern]):
            past, at_age = whitener[0, pattern, :age], moves[:, later == age]
            regression, spread = at_age[:, :-1], at_age[:, -1]
            total += 2 * regression @ (past @ scatter.sums[pattern, age] @ past.T) @ regression.T
            total += scatter.freedom[pattern, age] * np.outer(spread, spread)
    return total
