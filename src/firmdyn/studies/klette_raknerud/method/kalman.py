"""The Kalman filter and smoother on the Helmert-transformed series (equations 29 and 39).

Write a_it = Gamma_eta b_it, with b a standard random walk. For a firm seen n times, the state at step s is
(b at observation s + 1, the sum of b over observations 1 to s), and the transformed residual is

    s < n:   Gamma_eta [ sqrt(s / (s + 1)),  -1 / sqrt(s (s + 1)) ] state  +  noise with covariance Sigma_e
    s = n:   Gamma_eta [ 0,  1 / sqrt(n) ] state  +  sqrt(n) v  +  noise with covariance Sigma_e

The last step is the firm's mean times sqrt(n), which makes the transform orthonormal and its Jacobian 1. A step of b
has the years since the last observation as its variance, which is all that a gap changes.

Gains do not depend on the data, so the recursions run once for each pattern, and a "mean" here is a matrix that turns
a firm's stacked transformed residuals into that mean.
"""

import functools
from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.klette_raknerud.method.patterns import Block
from firmdyn.studies.klette_raknerud.model import Parameters, covariance


@dataclass(frozen=True)
class Smoothed:
    """The output of the filter and smoother. The first axis of each array is the pattern of observed years."""

    log_determinant: FloatArray
    """The log determinant of the covariance of the series."""
    whitener: FloatArray
    """Turns the series into its standardised prediction errors."""
    walk_mean: FloatArray
    """By step: the mean of the transformed walk, G_s times the state, given the whole series."""
    walk_covariance: FloatArray
    last_precision: FloatArray
    """The inverse covariance of the last prediction error."""
    last_score: FloatArray
    """That precision times the last prediction error."""
    last_walk_covariance: FloatArray
    """The variance of the transformed random walk at the last step, given only the earlier steps."""


@functools.cache
def _design(step: int, steps: int, rank: int) -> FloatArray:
    """G_s, with `step` counted from 1."""
    row = [np.sqrt(step / (step + 1)), -1 / np.sqrt(step * (step + 1))] if step < steps else [0, 1 / np.sqrt(steps)]
    return np.kron(np.array([row]), np.eye(rank))


def smooth(block: Block, parameters: Parameters) -> Smoothed:
    """Filter forwards, then smooth backwards in the form of de Jong, which never inverts the state's covariance."""
    (patterns, steps), (measures, rank) = block.ages.shape, parameters.innovation.shape
    transition = np.kron([[1.0, 0.0], [1.0, 1.0]], np.eye(rank))
    shock = np.kron([[1.0, 0.0], [0.0, 0.0]], np.eye(rank))
    waits = np.diff(block.ages, append=block.ages[:, -1:])
    observations = np.eye(steps * measures).reshape(steps, measures, -1)
    noise, eye = covariance(parameters.noise), np.eye(2 * rank)

    mean = np.zeros((patterns, 2 * rank, steps * measures))
    variance = block.ages[:, 0, None, None] * shock
    log_determinant = np.zeros(patterns)
    whitener = []
    history = []
    for step in range(steps):
        mean = transition @ mean
        variance = transition @ variance @ transition.T + waits[:, step, None, None] * shock
        design = _design(step + 1, steps, rank)
        loading = parameters.innovation @ design
        spread = loading @ variance @ loading.T + noise
        if step == steps - 1:
            spread = spread + steps * parameters.level_covariance(block.born)
        root = np.linalg.cholesky(spread)
        inverse_root = np.linalg.inv(root)
        error = observations[step] - loading @ mean
        precision = inverse_root.mT @ inverse_root
        log_determinant += 2 * np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
        whitener.append(inverse_root @ error)
        gain = variance @ loading.T @ precision
        history.append((mean, variance, design, loading, precision, precision @ error, gain))
        mean, variance = mean + gain @ error, variance - gain @ loading @ variance

    weighted_errors, information = np.zeros_like(mean), np.zeros_like(variance)
    means, covariances = [], []
    for mean, variance, design, loading, precision, score, gain in reversed(history):
        carry = transition @ (eye - gain @ loading)
        weighted_errors = loading.T @ score + carry.mT @ weighted_errors
        information = loading.T @ precision @ loading + carry.mT @ information @ carry
        means.append(design @ (mean + variance @ weighted_errors))
        covariances.append(design @ (variance - variance @ information @ variance) @ design.T)

    _, variance, design, _, precision, score, _ = history[-1]
    return Smoothed(
        log_determinant=log_determinant,
        whitener=np.concatenate(whitener, axis=1),
        walk_mean=np.stack(means[::-1], axis=1),
        walk_covariance=np.stack(covariances[::-1], axis=1),
        last_precision=precision,
        last_score=score,
        last_walk_covariance=design @ variance @ design.T,
    )
