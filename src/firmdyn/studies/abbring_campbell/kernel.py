"""The compiled loops of the likelihood. They share a file because numba's cache does not follow imports.

Given a firm's sales, and before survival is considered, the owner's estimates are a normal Markov chain whose
covariance depends only on the length of the history. The likelihood (19) is the normal density of the sales times the
probability that this chain stays above the thresholds, and falls below the last one if the firm exits.
"""

from typing import Any

import numpy as np
from numba import njit

from firmdyn.arrays import FloatArray, IntArray

REACH = 6.5
"""The nodes span this many standard deviations on each side of the most likely path."""
MOST_NODES = 256
# Each function is inlined. Called, it would be one copy when just compiled and another when read from the cache, and
# the two order their sums differently.
compiled: Any = njit(
    cache=True, nogil=True, forceinline=True, fastmath={"reassoc", "contract", "nsz", "arcp"}, error_model="numpy"
)


@compiled
def _decay(x: float) -> float:
    """exp(-x) for x >= 0, to within 1e-13. Unlike a call of exp, a loop over this is vectorised."""
    y = min(x, 128.0) * (-1 / 128)
    high = 1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320))))
    value = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * high)))
    for _ in range(7):
        value *= value
    return value


@compiled
def _likeliest_path(length: int, chain: FloatArray, side: FloatArray, gap: FloatArray, path: FloatArray) -> None:
    """The chain's mode within the bounds side * (value - gap) >= 0, by an active-set search.

    Rows of `path`: the mode's shift from the mean, the force that holds it there, and three for scratch. The integral
    is exact around any path; the mode only tells where to put the nodes.
    """
    for t in range(length):
        path[0, t], path[1, t], path[2, t] = 0.0, 0.0, 0.0
    for _ in range(2 * length + 2):
        changed = False
        for t in range(length):
            held = side[t] * path[1, t] > 0 if path[2, t] else side[t] * (path[0, t] - gap[t]) < 0
            changed |= held != (path[2, t] > 0)
            path[2, t] = 1.0 if held else 0.0
        if not changed:
            return
        ratio, rest = 0.0, 0.0
        for t in range(length):
            if path[2, t]:
                ratio, rest = 0.0, gap[t]
            else:
                pivot = chain[3, t] + chain[4, t] * ratio
                ratio, rest = -chain[4, t + 1] / pivot, -chain[4, t] * rest / pivot
            path[3, t], path[4, t] = ratio, rest
        later = 0.0
        for t in range(length - 1, -1, -1):
            later = path[0, t] = path[4, t] + path[3, t] * later
        for t in range(length):
            path[1, t] = _precision_times(length, chain, path[0], t) if path[2, t] else 0.0


@compiled
def _precision_times(length: int, chain: FloatArray, vector: FloatArray, t: int) -> float:
    before = chain[4, t] * vector[t - 1] if t else 0.0
    return before + chain[3, t] * vector[t] + (chain[4, t + 1] * vector[t + 1] if t + 1 < length else 0.0)


@compiled
def _integrate(
    first: int, last: int, chain: FloatArray, counts: IntArray, grid: FloatArray, links: FloatArray, moments: FloatArray
) -> float:
    """Equations 21 to 24 over the ages `first` to `last`, forwards, and then backwards for the chain's moments.

    `grid` holds the nodes, their weights, and the two passes. `moments` gets E d_t, E d_t^2 and E d_t d_{t-1}.
    """
    log_total = 0.0
    for t in range(first, last + 1):
        variance = chain[2, t] if t == first else chain[1, t]
        half, slope, total = 0.5 / variance, chain[0, t], 0.0
        nodes, forward = grid[0, t], grid[2, t]
        for j in range(counts[t]):
            forward[j] = _decay(half * nodes[j] ** 2) if t == first else 0.0
        if t > first:
            for i in range(counts[t - 1]):
                centre, mass, link = slope * grid[0, t - 1, i], grid[2, t - 1, i], links[t, i * counts[t] :]
                for j in range(counts[t]):
                    link[j] = _decay(half * (nodes[j] - centre) ** 2)
                for j in range(counts[t]):
                    forward[j] += mass * link[j]
        for j in range(counts[t]):
            forward[j] *= grid[1, t, j]
            total += forward[j]
        for j in range(counts[t]):
            forward[j] /= total
            grid[1, t, j] /= total
            grid[3, t, j] = 1.0
        log_total += np.log(total / np.sqrt(2 * np.pi * variance))
    for t in range(last, first - 1, -1):
        nodes, backward, mean, square, product = grid[0, t], grid[3, t], 0.0, 0.0, 0.0
        for j in range(counts[t]):
            mean += grid[2, t, j] * backward[j] * nodes[j]
            square += grid[2, t, j] * backward[j] * nodes[j] ** 2
            backward[j] *= grid[1, t, j]
        if t > first:
            for i in range(counts[t - 1]):
                link, mass, moment = links[t, i * counts[t] :], 0.0, 0.0
                for j in range(counts[t]):
                    mass += link[j] * backward[j]
                    moment += link[j] * backward[j] * nodes[j]
                grid[3, t - 1, i] = mass
                product += grid[2, t - 1, i] * grid[0, t - 1, i] * moment
        moments[0, t], moments[1, t], moments[2, t] = mean, square, product
    return log_total


@compiled
def _extend_moments(first: int, last: int, length: int, chain: FloatArray, moments: FloatArray) -> None:
    """The moments at the ages where no threshold is within reach follow by regression."""
    for t in range(last + 1, length):
        moments[0, t] = chain[0, t] * moments[0, t - 1]
        moments[2, t] = chain[0, t] * moments[1, t - 1]
        moments[1, t] = chain[0, t] * moments[2, t] + chain[1, t]
    for t in range(first, 0, -1):
        slope = chain[0, t] * chain[2, t - 1] / chain[2, t]
        moments[0, t - 1] = slope * moments[0, t]
        moments[2, t] = slope * moments[1, t]
        moments[1, t - 1] = chain[2, t - 1] + slope**2 * (moments[1, t] - chain[2, t])


@compiled
def firm_terms(
    sales: FloatArray,
    lengths: IntArray,
    fates: IntArray,
    by_age: FloatArray,
    persistence: float,
    transitory_var: float,
    chains: FloatArray,
    rules: FloatArray,
    density: float,
    values: FloatArray,
    scores: FloatArray,
) -> int:
    """Fill in each firm's log-likelihood and scores. Returns how often an age needed more than MOST_NODES.

    Rows of `by_age`: the intercept, the threshold, one over the gain, and the variance of the revision of the owner's
    estimate. `scores` has those four blocks, then persistence and the transitory variance. `chains[length - 1]` is
    described in `likelihood.posterior_chains`, and `rules[k]` is the Gauss-Legendre rule of 8 (k + 1) nodes on [0, 1].
    """
    horizon, short = sales.shape[1], 0
    mean, side, gap, shift = np.zeros(horizon), np.zeros(horizon), np.zeros(horizon), np.zeros(horizon)
    path, moments, counts = np.zeros((5, horizon)), np.zeros((3, horizon)), np.zeros(horizon, np.int64)
    grid, links = np.empty((4, horizon, MOST_NODES)), np.empty((horizon, MOST_NODES**2 + 8))
    for firm in range(len(sales)):
        length, chain = lengths[firm], chains[lengths[firm] - 1]
        pull = 0.0
        for t in range(length - 1, -1, -1):
            unexplained = (sales[firm, t] - (1 - by_age[2, t]) * by_age[0, t]) / transitory_var
            prior = by_age[0, t] / by_age[3, t]
            mean[t] = prior + by_age[2, t] * unexplained + pull
            pull = persistence * ((1 - by_age[2, t]) * unexplained - prior) + chain[0, t] * mean[t]
        for t in range(length):
            mean[t] = chain[1, t] * mean[t] + (chain[0, t] * mean[t - 1] if t else 0.0)
            side[t] = 0 if np.isinf(by_age[1, t]) else fates[firm] if t == length - 1 else 1
            gap[t] = by_age[1, t] - mean[t] if side[t] else 0.0

        _likeliest_path(length, chain, side, gap, path)
        first, last, value = length, 0, 0.0
        for t in range(length):
            if side[t] and side[t] * (path[0, t] - gap[t]) < REACH * chain[5, t]:
                first, last = min(first, t), t
        for t in range(first, last + 1):
            # Against a threshold that holds the path, the density falls off faster and the span is shorter.
            force, room = path[1, t], side[t] * (path[0, t] - gap[t])
            push = abs(force) * chain[5, t]
            far = chain[5, t] * (np.sqrt(push**2 + REACH**2) - push)
            near = min(far, room) if side[t] else far
            low, width = -far if side[t] < 0 else -near, far + near
            wanted = density * max(width * np.sqrt(chain[3, t]), 10.0)
            short += not wanted <= MOST_NODES
            rule = int(np.ceil(wanted / 8)) - 1 if wanted <= MOST_NODES else MOST_NODES // 8 - 1
            counts[t] = 8 * (rule + 1)
            for j in range(counts[t]):
                grid[0, t, j] = low + width * rules[rule, 0, j]
                grid[1, t, j] = width * rules[rule, 1, j] * _decay(abs(force * grid[0, t, j]))
            value -= 0.5 * force * path[0, t]
        if first < length:
            value += _integrate(first, last, chain, counts, grid, links, moments)
        else:
            moments[0, 0], moments[1, 0] = 0.0, chain[2, 0]
        _extend_moments(first if first < length else 0, last, length, chain, moments)

        # Fisher's identity: a score is the expected score of the sales and the chain together.
        for t in range(length):
            shift[t] = path[0, t] + moments[0, t]
        row = scores[firm]
        for t in range(length):
            inverse_gain, revision_var = by_age[2, t], by_age[3, t]
            revision = mean[t] - by_age[0, t] - (persistence * mean[t - 1] if t else 0.0)
            residual = sales[firm, t] - mean[t] + (1 - inverse_gain) * revision
            value += chain[6, t] - 0.5 * (revision**2 / revision_var + residual**2 / transitory_var)

            before = mean[t - 1] + shift[t - 1] if t else 0.0
            revision = mean[t] + shift[t] - by_age[0, t] - persistence * before
            residual = sales[firm, t] - mean[t] - shift[t] + (1 - inverse_gain) * revision
            var_before = moments[1, t - 1] - moments[0, t - 1] ** 2 if t else 0.0
            lagged = moments[2, t] - moments[0, t] * moments[0, t - 1] if t else 0.0
            revision_before = lagged - persistence * var_before
            revision_spread = moments[1, t] - moments[0, t] ** 2 - persistence * (lagged + revision_before)
            residual_before = -persistence * var_before - inverse_gain * revision_before
            residual_revision = -persistence * revision_before - inverse_gain * revision_spread
            residual_spread = -persistence * residual_before - inverse_gain * residual_revision

            row[t] = revision / revision_var + (1 - inverse_gain) * residual / transitory_var
            if side[t] and first <= t <= last:
                row[horizon + t] = -_precision_times(length, chain, shift, t)
            row[2 * horizon + t] = (residual * revision + residual_revision) / transitory_var
            row[3 * horizon + t] = 0.5 * ((revision**2 + revision_spread) / revision_var - 1) / revision_var
            row[4 * horizon] += row[t] * before + revision_before / revision_var
            row[4 * horizon] += (1 - inverse_gain) * residual_before / transitory_var
            row[4 * horizon + 1] += 0.5 * ((residual**2 + residual_spread) / transitory_var - 1) / transitory_var
        values[firm] = value
    return short
