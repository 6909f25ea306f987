"""The moments with the full size of each last year imputed, for a file with part years.

Leaving last years out is right if exit follows the recorded size of the year before. If it follows the last year's own
full size, which no file records, the firms that stay are selected. Suppose that the log-odds of exit fall by g for
each log point of that size, and that the stayers' surprises are normal with variance s. Then the leavers' surprises
are normal too, and lower by g s; and g is also the slope of those log-odds in the size predicted from earlier years.

The same holds for the second year of the firms that leave in their first. Exit then selects on the part of the second
year's surprise that a full first year would have foretold, taken as what that surprise has over the third year's.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method.histories import Histories, scatter_of
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter


class _Leaving(NamedTuple):
    """The scatter of the earlier sizes and of the indicator of leaving, among stayers and leavers together."""

    earlier: FloatArray
    cross: FloatArray
    own: float
    freedom: float


def _regression(sums: FloatArray, freedom: float, past: IntArray, age: int) -> tuple[FloatArray, float]:
    """The weights of the earlier sizes, and the variance of the surprise."""
    weights = np.linalg.lstsq(sums[np.ix_(past, past)], sums[past, age])[0]
    return weights, float(sums[age, age] - weights @ sums[past, age]) / freedom


def _imputed(leaving: _Leaving, weights: FloatArray, surprise: float, selected: float) -> FloatArray:
    """The scatter of the earlier sizes and the next. `selected` is s, and g comes from a discriminant analysis."""
    predicted, between, shift = float(weights @ leaving.earlier @ weights), float(weights @ leaving.cross), 0.0
    if leaving.own > 0.5:
        shift = selected * between / leaving.own / ((predicted - between**2 / leaving.own) / leaving.freedom)
    cross = leaving.earlier @ weights + shift * leaving.cross
    own = predicted + shift * (2 * between + shift * leaving.own) + leaving.freedom * surprise
    return np.block([[leaving.earlier, cross[:, None]], [cross, own]])


def _with_last_sizes(histories: Histories, value: float) -> FloatArray:
    """The scatter's sums if every size in a last year were higher by `value`."""
    sizes, firms = (
        histories.sizes.copy(),
        np.flatnonzero((histories.ends > 0) & (histories.ends <= histories.sizes.shape[1])),
    )
    sizes[firms, histories.ends[firms] - 1] += value
    return scatter_of(replace(histories, sizes=sizes)).sums


def with_imputed_last_years(histories: Histories, ages: int) -> Scatter:
    """`histories` still have their last years."""
    everyone, stayers = scatter_of(histories), scatter_of(histories._shortened(1))
    # The sums are quadratic in that value. Their slope and curvature are the moments of the indicator of a last year.
    higher, lower = _with_last_sizes(histories, 1.0), _with_last_sizes(histories, -1.0)
    slope, curvature = (higher - lower) / 2, (higher + lower) / 2 - everyone.sums
    is_known = stayers.freedom > np.arange(stayers.ages) + 2
    found = replace(everyone, firms=everyone.firms * is_known, freedom=everyone.freedom * is_known)
    found = replace(found, sums=everyone.sums * is_known[..., None, None])
    for pattern, (seen, sums, freedom) in enumerate(zip(found.seen, found.sums, found.freedom, strict=True)):
        surprises = {}
        for age in np.flatnonzero(freedom[:ages])[1:]:
            past, known = np.flatnonzero(seen[:age]), np.flatnonzero(seen[: age + 1])
            weights, surprises[age] = _regression(stayers.sums[pattern, age], stayers.freedom[pattern, age], past, age)
            indicator = slope[pattern, age, age, past], curvature[pattern, age, age, age]
            leaving = _Leaving(sums[age][np.ix_(past, past)], *indicator, freedom[age])
            sums[age][np.ix_(known, known)] = _imputed(leaving, weights, surprises[age], surprises[age])
        if len(surprises) > 1:
            second, third, *_ = surprises
            weights, surprise = _regression(sums[second], freedom[second], np.array([0]), second)
            leaving = _Leaving(sums[0, :1, :1], slope[pattern, 0, 0, :1] / 2, curvature[pattern, 0, 0, 0], freedom[0])
            foretold = max(surprises[second] - surprises[third], 0)
            sums[second][np.ix_([0, second], [0, second])] = _imputed(leaving, weights, surprise, foretold)
            found.firms[pattern, second], freedom[second] = found.firms[pattern, 0], freedom[0]
    return found.up_to(ages)
