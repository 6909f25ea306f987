"""What a firm's whole history says of its v, a and e (section 6.3 and Appendix F).

These are the smoother's moments, taken from the joint normal distribution of a pattern, which also gives the
covariance of v with a.
"""

from dataclasses import dataclass

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.studies.klette_raknerud.method.patterns import Moments
from firmdyn.studies.klette_raknerud.model import Parameters, covariance


@dataclass(frozen=True)
class JointLaw:
    """The joint normal distribution of a firm's components and its stacked residuals, for each pattern of years.

    It holds the covariances of v, a and e with the residuals, and the inverse covariance of the residuals.
    """

    level: FloatArray
    walk: FloatArray
    noise: FloatArray
    precision: FloatArray


def _blocks(weights: FloatArray, square: FloatArray) -> FloatArray:
    """The Kronecker product for a stack of weights. NumPy's takes twice as long on matrices so small."""
    size = weights.shape[-1] * len(square)
    return (weights[..., None, :, None] * square[:, None, :]).reshape(*weights.shape[:-2], size, size)


def joint_law(ages: FloatArray, born: BoolArray, parameters: Parameters) -> JointLaw:
    steps = ages.shape[1]
    level = np.tile(parameters.level_covariance(born), steps)
    walk = _blocks(np.minimum(ages[:, :, None], ages[:, None, :]), covariance(parameters.innovation))
    noise = _blocks(np.eye(steps), covariance(parameters.noise))
    return JointLaw(level, walk, noise, np.linalg.inv(np.tile(level, (1, steps, 1)) + walk + noise))


@dataclass(frozen=True)
class CrossSection:
    pseudo_r_squared: float
    survivors: float
    """The number of firms in M_T: born in the sample, and observed in its last year."""
    mean_age: float
    """The mean age of those survivors, which is T-bar in the paper."""
    survivor_covariance: FloatArray
    """Var((v_i, a_iT) | i in M_T): the variance of the smoothed values plus the mean of their own variance."""


def cross_section(moments: Moments, parameters: Parameters) -> CrossSection:
    size = len(parameters.capital)
    noise_squares = size_squares = survivors = ages = 0.0
    noise_sum, size_sum = np.zeros(size), np.zeros(size)
    latent_sum, latent_squares = np.zeros(2 * size), np.zeros((2 * size, 2 * size))
    for part in moments.blocks:
        block, (patterns, steps) = part.block, part.block.ages.shape
        joint = joint_law(block.ages, block.born, parameters)
        products = part.products(parameters).reshape(patterns, steps, size + 1, steps, size + 1)
        squares = products[:, :, :-1, :, :-1].reshape(joint.precision.shape)
        sums = part.by_pattern(part.residual_means(parameters)).reshape(patterns, -1, 1)

        to_noise = joint.noise @ joint.precision
        noise_squares += float(np.vdot(to_noise @ squares, to_noise))
        noise_sum += (to_noise @ sums).reshape(-1, size).sum(axis=0)
        net_of_years = part.cell_means[:, :, :-1] - parameters.year_effects[block.cell_years]
        size_squares += float(np.einsum("psisi->", part.within.reshape(products.shape)[:, :, :-1, :, :-1]))
        size_squares += float(part.by_pattern(net_of_years**2).sum())
        size_sum += part.by_pattern(net_of_years).sum(axis=(0, 1))

        counts = part.counts * block.survivor
        with_series = np.concatenate([joint.level, joint.walk[:, -size:]], axis=1)
        to_latent = with_series @ joint.precision
        variance = -to_latent @ with_series.mT
        variance[:, :size, :size] += joint.level[:, :, :size]
        variance[:, size:, size:] += joint.walk[:, -size:, -size:]
        latent_squares += (to_latent @ squares @ to_latent.mT + counts[:, None, None] * variance)[block.survivor].sum(0)
        latent_sum += (to_latent @ sums)[block.survivor, :, 0].sum(axis=0)
        survivors, ages = survivors + float(counts.sum()), ages + float(counts @ block.ages[:, -1])

    rows, divisor = moments.year_counts().sum(), survivors or np.nan
    unexplained = (noise_squares - noise_sum @ noise_sum / rows) / (size_squares - size_sum @ size_sum / rows)
    spread = latent_squares / divisor - np.outer(latent_sum, latent_sum) / divisor**2
    return CrossSection(float(1 - unexplained), survivors, ages / divisor, spread)
