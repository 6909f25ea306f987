"""Speed up the bootstrap by replacing the firms in each cell of the controls with a few weighted points.

Every sum in the estimator and its covariance is of a polynomial in a firm's two sizes, of degree 6 at most, whose
coefficients depend on its cell alone. Such a polynomial is fixed by its values at 28 points. So weights on those
points, some of them negative, can give exactly the sums that the counts of the firms give.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.studies.huber_pfaffermayr.method.design import Design
from firmdyn.studies.huber_pfaffermayr.method.fit import System

POWERS = np.array([(first, second) for first in range(7) for second in range(7 - first)])
POINTS = np.array([0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0])[POWERS]
FEWEST_FOR_A_POINT = 4
"""A sample is condensed only if it has this many firms for each point. With fewer, little time is saved."""


def _monomials(first: FloatArray, second: FloatArray) -> FloatArray:
    of_first, of_second = (np.vander(values, 7, increasing=True) for values in (first, second))
    return of_first[:, POWERS[:, 0]] * of_second[:, POWERS[:, 1]]


def _standardised(values: FloatArray) -> tuple[float, float, FloatArray]:
    mean, spread = float(values.mean()), float(values.std())
    spread = spread if spread > 1e-9 else 1.0
    return mean, spread, (values - mean) / spread


def _of_one_cell(initial: FloatArray, final: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For one cell of the controls, return the monomials of its firms' sizes, and the sizes at its 28 points.

    The monomials are taken after initial and final size have been standardised and made uncorrelated.
    """
    mean, spread, first = _standardised(initial)
    slope = float(first @ final) / len(first)
    rest_mean, rest_spread, second = _standardised(final - slope * first)
    points = [mean + spread * POINTS[:, 0], rest_mean + slope * POINTS[:, 0] + rest_spread * POINTS[:, 1]]
    return _monomials(first, second), np.array(points)


def condensed(system: System) -> tuple[System, Callable[[IntArray], FloatArray | IntArray]]:
    """Return a smaller system with the same estimates, and a function from bootstrap counts to its weights.

    If the sample is small or has numeric covariates, the system is returned unchanged.
    """
    keys = np.array([*system.initial_design.factors, *(system.seen or ())])
    order = np.lexsort(keys)
    starts = np.r_[0, 1 + np.flatnonzero(np.diff(keys[:, order]).any(axis=0))]
    if system.initial_design.numeric or len(order) < FEWEST_FOR_A_POINT * len(POINTS) * len(starts):
        return system, lambda counts: counts
    cells = [order[start:stop] for start, stop in pairwise([*starts, len(order)])]
    monomials, points = zip(*(_of_one_cell(system.initial[firms], system.final[firms]) for firms in cells), strict=True)
    (initial, final), like = np.hstack(points), np.repeat(order[starts], len(POINTS))
    to_points = np.linalg.inv(_monomials(*POINTS.T))

    def design(whole: Design) -> Design:
        return Design((initial,) if whole.numeric else (), tuple(codes[like] for codes in whole.factors))

    def weights(counts: IntArray) -> FloatArray:
        sums = [counts[firms].astype(float) @ own for firms, own in zip(cells, monomials, strict=True)]
        return (np.array(sums) @ to_points).ravel()

    small = replace(
        system,
        initial=initial,
        final=final,
        initial_design=design(system.initial_design),
        final_design=design(system.final_design),
        seen=system.seen and (system.seen[0][like], system.seen[1][like]),
    )
    return small, weights
