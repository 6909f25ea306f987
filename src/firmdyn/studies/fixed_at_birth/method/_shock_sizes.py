"""Shocks that are larger in small firms.

Small firms exit more often, so the firms that reach an age are large ones, with small shocks. Their surprises then
understate the shocks that all firms would have had, and the share fixed at birth comes out too high. The remedy weighs
each survivor's squared surprise by the inverse of its chance of having survived. The regressions on earlier sizes need
no weights, and are more precise without them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method.histories import FIRMS_AT_ONCE, Histories, _blocks, _means
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter, whiteners

HEAVIEST = 50.0
"""No firm's weight exceeds this multiple of the mean."""
NOTABLE_SLOPE = 0.1
BINS = np.linspace(-4, 4, 65)
KNOTS = (-0.43, 0.43)
"""The log-odds of survival may bend at these standardised log sizes, which split a normal distribution in three."""


class Surprises(NamedTuple):
    """What the firms that reach one age did there."""

    age: int
    firms: IntArray
    surprise: FloatArray
    """Log size less its prediction from the earlier sizes, in standard deviations."""
    predicted: FloatArray
    weights: FloatArray


def _seen_at(histories: Histories, age: int) -> BoolArray:
    return (histories.ends > age) & histories.covered[histories.cohort, age]


def surprises(histories: Histories, covariance: FloatArray) -> Iterator[Surprises]:
    """For each age after the first, relative to the firms of the same cell."""
    ages = len(covariance)
    parts: list[list[tuple[np.ndarray, ...]]] = [[] for _ in range(ages)]
    for seen, block in _blocks(histories, ages):
        whitener = whiteners(covariance[None], seen[None])[0, 0]
        means = {age: (x.means @ whitener[age, : age + 1], x.means[:, age]) for age, x in block.cell_means()}
        for first in range(0, block.alive[0], FIRMS_AT_ONCE):
            reached = int(np.count_nonzero(block.alive > first))
            sizes = block.sizes(slice(first, first + FIRMS_AT_ONCE), reached)
            standardised = whitener[:reached, :reached] @ sizes.T
            for age in (np.flatnonzero(seen[1:reached]) + 1).tolist():
                rows = slice(first, min(first + FIRMS_AT_ONCE, block.alive[age]))
                cell, (mean_surprise, mean_size) = block.cell[rows], means[age]
                surprise = standardised[age, : len(cell)] - mean_surprise[cell]
                predicted = sizes[: len(cell), age] - mean_size[cell] - surprise / whitener[age, age]
                # A firm that is alone in its cell differs from the cell's mean only by rounding.
                predicted[np.abs(predicted) < 1e-12] = 0
                parts[age].append((block.firms[rows], surprise, predicted, block.weights[rows]))
    for age, own in enumerate(parts):
        if own:
            yield Surprises(age, *map(np.concatenate, zip(*own, strict=True)))
            own.clear()


def shock_slope(histories: Histories, covariance: FloatArray) -> tuple[float, float]:
    """By what fraction the variance of shocks changes with one standard deviation of log size, and a standard error.

    Age 1 is left out, because a part year at birth gives the smallest newborn firms the largest surprises there.
    """
    by_firm, total = np.zeros(len(histories.ends)), 0.0
    for found in surprises(histories, covariance):
        if found.age > 1 and found.predicted.any():
            size, squares = found.predicted / found.predicted.std(), found.surprise**2
            by_firm[found.firms] += found.weights * size * (squares - np.average(squares, weights=found.weights))
            total += float(found.weights @ squares)
    return (float(by_firm.sum() / total), float(np.sqrt(by_firm @ by_firm) / total)) if total else (math.nan, math.nan)


def shocks_vary_with_size(slope: float, std_error: float) -> bool:
    return abs(slope) > max(NOTABLE_SLOPE, 3 * std_error)


def _chance_of_surviving(size: FloatArray, survives: BoolArray, weights: FloatArray) -> FloatArray:
    """A logit on log size with two knots. It is fitted to narrow bins, so that it is quick in a census too."""
    if survives.all() or not size.std():
        return np.full(len(size), survives.mean())
    size = size / size.std()
    place = np.clip(((size - BINS[0]) / (BINS[1] - BINS[0])).round(), 0, len(BINS) - 1).astype(np.intp)
    firms, survivors = np.bincount(place, weights, len(BINS)), np.bincount(place, weights * survives, len(BINS))
    terms = np.column_stack([np.ones(len(BINS)), BINS, *(np.maximum(BINS - knot, 0) for knot in KNOTS)])
    slopes, ridge = np.zeros(terms.shape[1]), 0.1 * np.eye(terms.shape[1])  # The ridge keeps a separated logit finite.
    for _ in range(12):
        chance = expit(terms @ slopes)
        curvature = (terms.T * firms * chance * (1 - chance)) @ terms + ridge
        slopes += np.linalg.solve(curvature, terms.T @ (survivors - firms * chance) - ridge @ slopes)
    return np.maximum(expit(terms @ slopes), 1e-3)[place]


def survival_weights(histories: Histories, ages: int) -> FloatArray:
    """By age and firm: the inverse chance of reaching the age, with a mean of one among the firms that do."""
    chance, latest = np.ones(len(histories.ends)), np.zeros(len(histories.ends), dtype=np.int8)
    weights = np.ones((ages, len(chance)), dtype=np.float32)
    for age in range(1, ages):
        if not (seen := _seen_at(histories, age)).any():
            continue
        # A cohort of which no firm is seen at this age is censored there, and says nothing of exit.
        is_followed = np.bincount(histories.cohort[seen], minlength=len(histories.covered))[histories.cohort] > 0
        at_risk = is_followed & (histories.ends > latest)
        for earlier in np.flatnonzero(np.bincount(latest[at_risk])):
            firms = np.flatnonzero(at_risk & (latest == earlier))
            size, sampled = histories.sizes[firms, earlier], histories._weights_of(firms)
            size = size - _means(size, histories.cell[firms], sampled)
            chance[firms] *= _chance_of_surviving(size, seen[firms], sampled)
        latest[is_followed] = age
        inverse = 1 / np.maximum(chance[seen], 1e-12)
        inverse = np.minimum(inverse, HEAVIEST * inverse.mean())
        weights[age, seen] = inverse / np.average(inverse, weights=histories._weights_of(seen))
    return weights


def shock_factors(histories: Histories, covariance: FloatArray, weights: FloatArray) -> FloatArray:
    """At each age, the variance of the surprises under the `survival_weights`, over their variance without."""
    factors = np.ones(len(covariance))
    for found in surprises(histories, covariance):
        if (squares := found.weights * found.surprise**2).any():
            factors[found.age] = weights[found.age, found.firms] @ squares / squares.sum()
    return factors


def with_shock_factors(scatter: Scatter, factors: FloatArray) -> Scatter:
    """The scatter with each age's residual sum of squares multiplied by its factor, and the same regressions."""
    sums = scatter.sums.copy()
    for pattern, age in zip(*np.nonzero(scatter.freedom[:, : len(factors)]), strict=True):
        own = sums[pattern, age]
        explained = own[age, :age] @ np.linalg.lstsq(own[:age, :age], own[:age, age])[0] if age else 0.0
        own[age, age] += (factors[age] - 1) * max(own[age, age] - explained, 0)
    return replace(scatter, sums=sums)
