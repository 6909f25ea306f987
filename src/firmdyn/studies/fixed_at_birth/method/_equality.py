"""Whether groups of firms differ, in the share fixed at birth and in what can be foreseen.

Different groups are independent samples, so their deviances add. The shares are equal if the least sum of their curves
is small. That likelihood ratio stays valid when a curve has two peaks, which a test from standard errors would not.
What is foreseen is close to normal, so its curve is a parabola, and the same functions give its Wald tests.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.fixed_at_birth.method._curve import CRITICAL, Curve


def parabola(value: float, std_error: float) -> Curve:
    """The deviance of a normal estimate. Curves are straight between points in the root of the deviance."""
    return Curve(value + std_error * np.array([-10.0, 0, 10]), np.array([100.0, 0, 100]))


def _least_sum(curves: Sequence[Curve], offsets: Sequence[float] | FloatArray) -> float:
    """The least sum of the curves, over values that differ by these offsets."""

    def total(values: FloatArray) -> FloatArray:
        return np.sum([curve.at(values + offset) for curve, offset in zip(curves, offsets, strict=True)], axis=0)

    ends = np.array([curve.grid[[0, -1]] - offset for curve, offset in zip(curves, offsets, strict=True)])
    grid = np.linspace(ends.min(), ends.max(), 1001)
    best = int(total(grid).argmin())
    near = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(total(np.linspace(*near, 101)).min())


def equality_test(curves: Sequence[Curve]) -> tuple[float, int, float]:
    """The likelihood ratio for one common value, its degrees of freedom and its p-value."""
    ratio = max(_least_sum(curves, np.zeros(len(curves))) - sum(curve.deviance.min() for curve in curves), 0)
    return ratio, len(curves) - 1, float(chdtrc(len(curves) - 1, ratio))


def level_sets(curve: Curve) -> FloatArray:
    """The ends of the curve's intervals at levels from zero to the critical value, as `difference_interval` needs."""
    return np.array([curve.ends(CRITICAL * np.sin(angle) ** 2) for angle in np.linspace(0, np.pi / 2, 31)])


def difference_interval(first: FloatArray, second: FloatArray) -> tuple[float, float]:
    """From two groups' `level_sets`: the differences at which the sum of their curves can be under 3.84."""
    return float((first[:, 0] - second[::-1, 1]).min()), float((first[:, 1] - second[::-1, 0]).max())


def trend(strata: Sequence[tuple[Sequence[Curve], FloatArray]]) -> tuple[float, tuple[float, float], float]:
    """The slope of a straight line through cohorts' values, its 95% interval, and the p-value of a slope of zero.

    Each stratum is the curves of its bands of cohorts and their years of birth, and has a level of its own.
    """

    def deviance(slope: float) -> float:
        return sum(_least_sum(curves, slope * (years - years.mean())) for curves, years in strata)

    steepest = 1.5 / max(np.ptp(years) for _, years in strata)
    grid = np.linspace(-steepest, steepest, 61)
    for _ in range(3):  # Each pass narrows the grid to the slopes that the data come near to allowing.
        values = np.array([deviance(slope) for slope in grid])
        curve = Curve(grid, values - values.min())
        low, high = curve.ends(16)
        step = grid[1] - grid[0]
        if high - low > 20 * step:
            break
        grid = np.linspace(low - step, high + step, 61)
    estimate = float(curve.weights() @ curve.grid)
    return estimate, curve.ends(), float(chdtrc(1, max(deviance(0.0) - values.min(), 0)))
