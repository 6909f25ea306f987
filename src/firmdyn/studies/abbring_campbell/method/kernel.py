"""The compiled loops of the likelihood. They share a file because numba's cache does not follow imports.

Given a firm's sales, and before survival is considered, the owner's estimates are a normal Markov chain whose
covariance depends only on the length of the history. The likelihood (19) is the normal density of the sales times the
probability that this chain stays above the thresholds, and falls below the last one if the firm exits.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.numerics.compiling import compiled, inner
from firmdyn.numerics.lanes import larger, of_width, store, total, with_exponent

REACH = 6.5
"""The nodes span this many standard deviations on each side of the most likely path."""
MOST_NODES, WIDTH = 256, 8
load, same = of_width(WIDTH)
LINKED = 11.0
"""Nodes of two ages that are over this many standard deviations apart are not linked: the density there is 1e-26."""
MOST_HALVINGS = 128 / math.log(2)
_ROUNDER = 1.5 * 2.0**52
"""Adding this constant rounds a float to an integer, and leaves that integer in the lowest bits of the sum."""
_POWER_OF_TWO = tuple(Chebyshev.interpolate(np.exp2, 9, (-0.5, 0.5)).convert(kind=Polynomial).coef.tolist())


@inner(forceinline=True)
def _halved(times: Any) -> Any:
    """Compute 0.5 ** times for a SIMD vector of non-negative numbers, to a relative error of 1e-13. It is never 0."""
    power = larger(0.0 - times, same(-MOST_HALVINGS))
    whole = power + _ROUNDER
    x, c = power - (whole - _ROUNDER), _POWER_OF_TWO
    high = c[5] + x * (c[6] + x * (c[7] + x * (c[8] + x * c[9])))
    return with_exponent(c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * high)))), whole)


@inner()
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


@inner()
def _precision_times(length: int, chain: FloatArray, vector: FloatArray, t: int) -> float:
    before = chain[4, t] * vector[t - 1] if t else 0.0
    return before + chain[3, t] * vector[t] + (chain[4, t + 1] * vector[t + 1] if t + 1 < length else 0.0)


@inner()
def _link(t: int, chain: FloatArray, counts: IntArray, grid: FloatArray, links: FloatArray, spans: IntArray) -> None:
    """Carry the forward pass to age t. `spans` gets the nodes that each earlier one reaches, `links` the density."""
    rate, reach, place = 0.5 / (chain[1, t] * math.log(2)), LINKED * math.sqrt(chain[1, t]), 0
    for j in range(0, counts[t], WIDTH):
        store(grid, (2, t, j), same(0.0))
    for i in range(counts[t - 1]):
        centre, mass, low, high = chain[0, t] * grid[0, t - 1, i], grid[2, t - 1, i], 0, counts[t]
        if high > 5 * WIDTH:
            while low + WIDTH < high and grid[0, t, low + WIDTH] < centre - reach:
                low += WIDTH
            while low + WIDTH < high and grid[0, t, high - WIDTH - 1] > centre + reach:
                high -= WIDTH
        spans[t, i, 0], spans[t, i, 1] = low, high
        for j in range(low, high, WIDTH):
            apart = load(grid, (0, t, j)) - centre
            link = _halved(rate * apart * apart)
            store(links, (t, place), link)
            store(grid, (2, t, j), load(grid, (2, t, j)) + mass * link)
            place += WIDTH


@inner()
def _integrate(
    first: int,
    last: int,
    chain: FloatArray,
    counts: IntArray,
    grid: FloatArray,
    links: FloatArray,
    spans: IntArray,
    moments: FloatArray,
) -> float:
    """Equations 21 to 24 over the ages `first` to `last`, forwards, and then backwards for the chain's moments.

    `grid` holds the nodes, their weights, and the two passes. `moments` gets E d_t, E d_t^2 and E d_t d_{t-1}.
    """
    log_total = 0.0
    for t in range(first, last + 1):
        variance = chain[2, t] if t == first else chain[1, t]
        if t == first:
            for j in range(0, counts[t], WIDTH):
                nodes = load(grid, (0, t, j))
                store(grid, (2, t, j), _halved(0.5 / (variance * math.log(2)) * nodes * nodes))
        else:
            _link(t, chain, counts, grid, links, spans)
        mass = same(0.0)
        for j in range(0, counts[t], WIDTH):
            mass = mass + load(grid, (2, t, j)) * load(grid, (1, t, j))
        whole = total(mass)
        for j in range(0, counts[t], WIDTH):
            weights = load(grid, (1, t, j)) * (1 / whole)
            store(grid, (1, t, j), weights)
            store(grid, (2, t, j), load(grid, (2, t, j)) * weights)
            store(grid, (3, t, j), same(1.0))
        log_total += np.log(whole / np.sqrt(2 * np.pi * variance))
    for t in range(last, first - 1, -1):
        mean, square, product, place = same(0.0), same(0.0), same(0.0), 0
        for j in range(0, counts[t], WIDTH):
            nodes, backward = load(grid, (0, t, j)), load(grid, (3, t, j))
            weighted = load(grid, (2, t, j)) * backward * nodes
            mean, square = mean + weighted, square + weighted * nodes
            store(grid, (3, t, j), backward * load(grid, (1, t, j)))
        for i in range(counts[t - 1] if t > first else 0):
            mass, moment = same(0.0), same(0.0)
            for j in range(spans[t, i, 0], spans[t, i, 1], WIDTH):
                onward = load(links, (t, place)) * load(grid, (3, t, j))
                mass, moment, place = mass + onward, moment + onward * load(grid, (0, t, j)), place + WIDTH
            grid[3, t - 1, i] = total(mass)
            product = product + grid[2, t - 1, i] * grid[0, t - 1, i] * moment
        moments[0, t], moments[1, t], moments[2, t] = total(mean), total(square), total(product)
    return log_total


@inner()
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


@compiled()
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
    spans = np.zeros((horizon, MOST_NODES, 2), np.int64)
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
            for j in range(0, counts[t], WIDTH):
                nodes = low + width * load(rules, (rule, 0, j))
                tilt = force / math.log(2) * nodes
                store(grid, (0, t, j), nodes)
                store(grid, (1, t, j), width * load(rules, (rule, 1, j)) * _halved(larger(tilt, 0.0 - tilt)))
            value -= 0.5 * force * path[0, t]
        if first < length:
            value += _integrate(first, last, chain, counts, grid, links, spans, moments)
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
