"""The compiled local search of the minimum distance. It is one file because numba's cache does not follow imports.

A bootstrap makes thousands of searches over three numbers, and SciPy's spend nearly all their time outside the sums.
The method is Voglis and Lagaris's dogleg in a rectangular trust region, on forward differences. Loops are written out,
since array expressions take several times as long to compile.
"""

import math
from typing import NamedTuple

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.numerics.compiling import compiled, inner

THETA, FADING, SHOCKS, NOISE = range(4)
KINDS = {"var_theta": THETA, "var_u": FADING, "var_v": FADING, "var_eps": SHOCKS, "var_z": NOISE}
"""Which formula of `model.loading` a variance has."""
# At zero the variance of u(-1) would be infinite, and at one there is no steady state.
LOWEST, HIGHEST = 0.001, 0.9999
DIFFERENCE, FLAT = 2.0**-26, 1e-14


class Cells(NamedTuple):
    """The inputs of the compiled search: one specification, and the autocovariances that it is fitted to."""

    kinds: IntArray
    axes: IntArray
    """For each variance, the place of its persistence, or -1 where that is held at zero."""
    age: IntArray
    earlier_age: IntArray
    values: FloatArray


@inner()
def _dot(first: FloatArray, second: FloatArray) -> float:
    """A dot product in four partial sums, which the processor can add in parallel."""
    one = two = three = four = 0.0
    whole = len(first) // 4 * 4
    for i in range(0, whole, 4):
        one += first[i] * second[i]
        two += first[i + 1] * second[i + 1]
        three += first[i + 2] * second[i + 2]
        four += first[i + 3] * second[i + 3]
    for i in range(whole, len(first)):
        one += first[i] * second[i]
    return one + two + three + four


@inner()
def _triangle(rows: FloatArray, used: BoolArray) -> FloatArray:
    """The Gram-Schmidt coordinates of the `used` rows and of the last row. A dependent row adds no basis vector."""
    count, size = rows.shape
    work, triangle = rows.copy(), np.zeros((count, count))
    for k in range(count - 1):
        length = math.sqrt(_dot(work[k], work[k]))
        if not used[k] or length <= FLAT * math.sqrt(_dot(rows[k], rows[k])):
            continue
        triangle[k, k] = length
        for later in range(k + 1, count):
            triangle[later, k] = _dot(work[k], work[later]) / length
            along = triangle[later, k] / length
            for i in range(size):
                work[later, i] -= along * work[k, i]
    return triangle


@inner()
def _regression(rows: FloatArray, used: BoolArray) -> FloatArray:
    """The least squares coefficients of the last row on the used ones."""
    triangle, count = _triangle(rows, used), len(used)
    coefficients = np.zeros(count)
    for k in range(count - 1, -1, -1):
        if triangle[k, k] > 0:
            rest = triangle[count, k]
            for later in range(k + 1, count):
                rest -= triangle[later, k] * coefficients[later]
            coefficients[k] = rest / triangle[k, k]
    return coefficients


@inner()
def _misfit(rows: FloatArray, weights: FloatArray, out: FloatArray) -> None:
    """Write the fitted values minus the data to `out`. The data are the last of `rows`."""
    for i in range(len(out)):
        out[i] = -rows[len(weights), i]
    for k in range(len(weights)):
        for i in range(len(out)):
            out[i] += weights[k] * rows[k, i]


@inner()
def _nonnegative(rows: FloatArray) -> FloatArray:
    """As `_regression` with no coefficient below zero, by Lawson and Hanson's method."""
    count = len(rows) - 1
    weights, used, gap = np.zeros(count), np.zeros(count, np.bool_), np.zeros(count + 1)
    for k in range(count):
        used[k] = True
    small = _triangle(rows, used)
    trial = _regression(small, used)
    for k in range(count):
        used[k] = trial[k] > 0
    # From no weights, each pass moves toward the regression on the used rows, and drops the first to reach zero.
    for _ in range(20 * count):
        trial, reach, blocking = _regression(small, used), 1.0, -1
        for k in range(count):
            if used[k] and trial[k] <= 0 and weights[k] <= reach * (weights[k] - trial[k]):
                reach, blocking = weights[k] / max(weights[k] - trial[k], 1e-300), k
        for k in range(count):
            weights[k] += reach * (trial[k] - weights[k])
        if blocking >= 0:
            weights[blocking], used[blocking] = 0.0, False
            continue
        _misfit(small, weights, gap)
        steepest, entering = 1e-13, -1
        for k in range(count):
            slope = -_dot(small[k], gap) / math.sqrt(_dot(small[k], small[k]))
            if not used[k] and slope > steepest:
                steepest, entering = slope, k
        if entering < 0:
            break
        used[entering] = True
    return weights


@inner()
def _design(cells: Cells, point: FloatArray) -> FloatArray:
    """A row for each variance's loading, and one for the cells' values."""
    count, size, oldest = len(cells.kinds), len(cells.age), 0
    rows = np.zeros((count + 1, size))
    for i in range(size):
        rows[count, i], oldest = cells.values[i], max(oldest, cells.age[i])
    powers, sums = np.zeros(oldest + 2), np.zeros(oldest + 2)
    for k in range(count):
        kind, power, total = cells.kinds[k], 1.0, 0.0
        for age in range(oldest + 2):
            total += power * power if kind == SHOCKS else power
            powers[age], sums[age] = power, total
            power *= point[cells.axes[k]] if cells.axes[k] >= 0 else 0.0
        for i in range(size):
            age, earlier = cells.age[i], cells.earlier_age[i]
            if kind == THETA:
                rows[k, i] = sums[age] * sums[earlier]
            elif kind == FADING:
                rows[k, i] = powers[age + 1] * powers[earlier + 1]
            elif kind == SHOCKS:
                rows[k, i] = powers[age - earlier] * sums[earlier]
            else:
                rows[k, i] = age == earlier
    return rows


@compiled()
def residuals(cells: Cells, point: FloatArray, out: FloatArray) -> int:
    """Write the residuals at the best-fitting variances to `out`.

    Bit k of the result is set if persistence k affects the fit, which needs one of its variances to be positive.
    """
    rows = _design(cells, point)
    weights, effective = _nonnegative(rows), 0
    _misfit(rows, weights, out)
    for k in range(len(weights)):
        if weights[k] > 0 and cells.axes[k] >= 0:
            effective |= 1 << cells.axes[k]
    return effective


@inner()
def _slopes(cells: Cells, point: FloatArray, gap: FloatArray, effective: int) -> FloatArray:
    """The residuals' derivatives, with a row for each persistence, followed by a row of minus the residuals.

    A persistence that does not affect the fit gets exact zeros, so that rounding error is not taken for a slope.
    """
    rows = np.zeros((len(point) + 1, len(gap)))
    for k in range(len(point)):
        moved = point.copy()
        moved[k] += DIFFERENCE if point[k] + DIFFERENCE <= HIGHEST else -DIFFERENCE
        matters = (effective | residuals(cells, moved, rows[k])) >> k & 1
        for i in range(len(gap)):
            rows[k, i] = matters * (rows[k, i] - gap[i]) / (moved[k] - point[k])
            rows[len(point), i] = -gap[i]
    return rows


@inner()
def _room(point: FloatArray, radius: float, start: FloatArray, direction: FloatArray) -> tuple[float, bool]:
    """How far a step can go from `start` along the direction, and whether the trust region is what stops it."""
    room, is_trust = math.inf, False
    for k in range(len(point)):
        if direction[k] != 0:
            to_bound = HIGHEST - point[k] if direction[k] > 0 else point[k] - LOWEST
            length = (math.copysign(min(to_bound, radius), direction[k]) - start[k]) / direction[k]
            if length < room:
                room, is_trust = length, radius <= to_bound
    return room, is_trust


@inner()
def _curvature(slopes: FloatArray, step: FloatArray) -> float:
    total = 0.0
    for k in range(len(step)):
        for other in range(len(step)):
            total += step[k] * step[other] * _dot(slopes[k], slopes[other])
    return total


@inner()
def _dogleg(
    point: FloatArray, radius: float, slopes: FloatArray, downhill: FloatArray, newton: FloatArray
) -> tuple[FloatArray, bool]:
    """The dogleg step, and whether the trust region cut it short.

    It is Newton's step if that stays within the trust region and the bounds. Otherwise it follows the steepest descent,
    and then turns toward Newton's step for as far as they allow.
    """
    step, onward = np.zeros(len(point)), np.zeros(len(point))
    if _room(point, radius, step, newton)[0] >= 1:
        return newton, False
    length = min(_room(point, radius, step, downhill)[0], _dot(downhill, downhill) / _curvature(slopes, downhill))
    for k in range(len(point)):
        step[k] = length * downhill[k]
        onward[k] = newton[k] - step[k]
    length, is_trust = _room(point, radius, step, onward)
    for k in range(len(point)):
        step[k] += length * onward[k]
    return step, is_trust


@compiled()
def descend(cells: Cells, point: FloatArray, least_gain: float, least_step: float) -> tuple[float, bool]:
    """Move `point` to a local minimum. Return half the sum of squared errors, and whether the search converged.

    The search has converged when a good step lowers the sum by less than the fraction `least_gain`, or when a step is
    shorter than `least_step` times the length of `point`.
    """
    count, gap, trial_gap = len(point), np.zeros(len(cells.age)), np.zeros(len(cells.age))
    downhill, trial, free = np.zeros(count), np.zeros(count), np.zeros(count, np.bool_)
    effective = residuals(cells, point, gap)
    cost, radius, trials = _dot(gap, gap) / 2, 0.0, 1
    for k in range(count):
        radius = max(radius, point[k])
    while trials < 100 * count:
        slopes = _slopes(cells, point, gap, effective)
        for k in range(count):
            slope = _dot(slopes[k], gap)
            free[k] = not ((point[k] == LOWEST and slope > 0) or (point[k] == HIGHEST and slope < 0))
            downhill[k] = -slope if free[k] else 0.0
        if _dot(downhill, downhill) < FLAT * FLAT:
            return cost, True
        newton, gain = _regression(slopes, free), 0.0
        while not gain > 0 and trials < 100 * count:
            step, is_trust = _dogleg(point, radius, slopes, downhill, newton)
            longest = 0.0
            for k in range(count):
                moved, longest = point[k] + step[k], max(longest, abs(step[k]))
                trial[k] = LOWEST if moved < LOWEST + FLAT else HIGHEST if moved > HIGHEST - FLAT else moved
            trial_effective = residuals(cells, trial, trial_gap)
            gain, trials = cost - _dot(trial_gap, trial_gap) / 2, trials + 1
            promised = _dot(downhill, step) - _curvature(slopes, step) / 2
            kept = gain / promised if promised > 0 else 0.0
            radius = longest / 4 if kept < 0.25 else 2 * radius if kept > 0.75 and is_trust else radius
            is_short = _dot(step, step) < least_step * least_step * _dot(point, point)
            is_done = is_short or (gain < least_gain * cost and kept > 0.25)
            if gain > 0:
                for k in range(count):
                    point[k] = trial[k]
                gap, trial_gap, effective, cost = trial_gap, gap, trial_effective, cost - gain
            if is_done:
                return cost, True
    return cost, False
