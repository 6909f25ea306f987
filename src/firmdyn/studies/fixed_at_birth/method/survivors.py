"""The share among the firms that survive."""

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter, whiteners
from firmdyn.studies.fixed_at_birth.model import covariances, source_alone


def survivor_shares(parameters: FloatArray, scatter: Scatter) -> FloatArray:
    """At each age, the squared correlation among survivors of log size with its part that was fixed at birth.

    That part is its regression on the recorded sizes plus an error, which exit on recorded sizes does not select.
    """
    total, fixed = covariances(np.array([parameters, source_alone(parameters, "fixed")]), scatter.ages).total
    found = np.full(scatter.ages, np.nan)
    stack = whiteners(total[None], scatter.seen)[0]
    for age in scatter.seen_ages():
        cross = spread = 0.0
        for whitener, sums, freedom in zip(stack, scatter.sums[:, age], scatter.freedom[:, age], strict=True):
            loading = whitener[: age + 1] @ fixed[age]
            slope = loading @ whitener[: age + 1]
            cross += slope @ sums[age]
            spread += slope @ sums @ slope + freedom * (fixed[age, age] - loading @ loading)
        found[age] = cross**2 / (spread * scatter.sums[:, age, age, age].sum())
    return found
