"""Remove fixed effects by least squares. The normal equations are built from cross-tabulations, without dummies."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lstsq

from firmdyn.core.arrays import FloatArray, IntArray


def net_of_effects(values: FloatArray, factors: Sequence[IntArray]) -> FloatArray:
    """Residuals from a regression on dummies for each factor, whose levels are numbered from zero."""
    # The factor with the most levels is swept out by its means, so thousands of industries cost nothing.
    largest, *others = sorted(factors, key=lambda codes: -codes.max())
    members = np.maximum(np.bincount(largest), 1)

    def within(column: FloatArray) -> FloatArray:
        return column - (np.bincount(largest, column) / members)[largest]

    residual = within(values)
    if not others:
        return residual
    shared = np.hstack([_crosstab(largest, codes) for codes in others])
    gram = np.block([[_crosstab(first, second) for second in others] for first in others])
    totals = np.concatenate([np.bincount(codes, residual) for codes in others])
    effects = lstsq(gram - shared.T @ (shared / members[:, None]), totals, cond=1e-11)[0]
    by_factor = np.split(effects, np.cumsum([codes.max() + 1 for codes in others]))
    for codes, effect in zip(others, by_factor, strict=False):
        residual -= within(effect[codes])
    return residual


def _crosstab(first: IntArray, second: IntArray) -> FloatArray:
    shape = (int(first.max()) + 1, int(second.max()) + 1)
    cells = first.astype(np.intp) * shape[1] + second
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape).astype(float)
