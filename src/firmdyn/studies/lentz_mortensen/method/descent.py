"""Levenberg-Marquardt within bounds, for residuals that are rough at a small scale and undefined in places.

SciPy's solvers stop on tolerances that a rough function never meets, and take a new Jacobian after each step, which
here costs ten evaluations or more.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status

Function = Callable[[FloatArray], FloatArray]
LONGEST_STEP, MOST_TRIALS = 1.0, 30


@dataclass(frozen=True)
class Descent:
    point: FloatArray
    criterion: float
    iterations: int
    converged: bool


def _size(residuals: FloatArray) -> float:
    return float(np.nan_to_num(residuals @ residuals, nan=np.inf, posinf=np.inf))


def _step(point: FloatArray, gap: FloatArray, slopes: FloatArray, damping: float, bounds: FloatArray) -> FloatArray:
    room = np.clip(bounds - point, -LONGEST_STEP, LONGEST_STEP)
    matrix = np.vstack([slopes, np.sqrt(damping) * np.eye(len(point))])
    move = lsq_linear(matrix, np.r_[-gap, np.zeros(len(point))], bounds=tuple(room), method="bvls").x
    return np.clip(point + move, *bounds)


def descend(
    residuals: Function,
    jacobian: Function,
    start: FloatArray,
    bounds: FloatArray,
    *,
    iterations: int,
    tolerance: float,
    grain: float = 0,
) -> Descent:
    """Minimise the sum of squared residuals, with at most `iterations` Jacobians.

    The search has converged when, with a new Jacobian, no damping lowers the criterion by `tolerance` or more. Where
    the criterion is above 100, the threshold is `tolerance` percent of the criterion instead.

    With a `grain`, the search visits only its multiples. Finite differences magnify a change in the last digits at
    every step, until it adds or removes a simulated event and the search takes another path. Rounding each point
    removes such a change before it can grow.
    """

    def on_grid(point: FloatArray) -> FloatArray:
        return np.clip(grain * np.round(point / grain), *bounds) if grain else point

    point, gap = on_grid(start), residuals(on_grid(start))
    if grain and not np.isfinite(gap).all():  # the start may lie at the edge of the points that have a steady state
        point, gap = start, residuals(start)
    if not np.isfinite(gap).all():
        raise EstimationError(
            Status.NO_START.because("the start has no steady state, or its simulated moments are not numbers")
        )
    damping = max(_size(gap) / 10, 1.0)
    for iteration in range(1, iterations + 1):
        slopes, before = jacobian(point), _size(gap)
        if not np.isfinite(slopes).all():
            return Descent(point, before, iteration, converged=False)
        enough = tolerance * max(before / 100, 1.0)
        if iteration > 1:
            # A short step can fail only because the criterion is rough. So each new Jacobian starts with little
            # damping, which gives long steps.
            damping = min(damping, enough * 3)
        failures = 0
        for _ in range(MOST_TRIALS):
            trial = on_grid(_step(point, gap, slopes, damping, bounds))
            promised = _size(gap) - _size(gap + slopes @ (trial - point))
            if promised < enough / 2:
                if failures or damping < 1e-2:
                    break
                damping /= 10
                continue
            trial_gap = residuals(trial)
            if _size(gap) - _size(trial_gap) < promised / 2 and np.isfinite(trial_gap).all():
                # In a curved valley a step climbs the side. A second, more damped step returns to the valley floor.
                back = on_grid(_step(trial, trial_gap, slopes, 10 * damping, bounds))
                trial, trial_gap = min((trial, trial_gap), (back, residuals(back)), key=lambda pair: _size(pair[1]))
            gained = _size(gap) - _size(trial_gap)
            if gained > 0:
                point, gap = trial, trial_gap
            if gained > promised / 4:
                damping /= 4
            elif before - _size(gap) > 4 * enough:
                damping *= 2
                break
            else:
                damping, failures = damping * 6, failures + 1
        else:
            continue
        if before - _size(gap) < enough:
            return Descent(point, _size(gap), iteration, converged=True)
    return Descent(point, _size(gap), iterations, converged=False)
