"""The ECM algorithm (section 6.2 and Appendix E).

The missing data are the standardised walk and the standardised v. Given them the model is a regression of the
transformed residuals on (walk, v of the born, v of incumbents, capital), so each conditional maximisation is least
squares: first the loadings and capital coefficients, then the year effects and the incumbents' mean, then Sigma_e.
"""

from dataclasses import dataclass, replace

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.inference.curvature import jacobian
from firmdyn.panel.helmert import helmert_matrix
from firmdyn.studies.klette_raknerud.method.kalman import smooth
from firmdyn.studies.klette_raknerud.method.patterns import BlockMoments, Moments
from firmdyn.studies.klette_raknerud.method.specification import Specification
from firmdyn.studies.klette_raknerud.model import Parameters, covariance


@dataclass(frozen=True)
class Expectations:
    """The E-step for z = (residual, regressors), where the residual is taken at the present parameters."""

    log_likelihood: float
    products: FloatArray
    """The expected sum of z z' over all firms and steps."""
    cell_means: FloatArray
    """Each cell's expected z, in calendar time."""


def _expect(part: BlockMoments, parameters: Parameters) -> Expectations:
    block, counts = part.block, part.counts
    (patterns, steps), (measures, rank) = block.ages.shape, parameters.innovation.shape
    smoothed = smooth(block, parameters)
    cell_values, data = part.helmert_residuals(parameters)
    # These pick each step's residuals and capital out of a firm's flattened values.
    picked = np.eye(steps * (measures + 1)).reshape(steps, measures + 1, -1)
    series = picked[:, :-1].reshape(steps * measures, -1)

    # v enters the last step alone, so it is smoothed from that step's prediction error.
    born = block.born[:, None, None]
    level = np.sqrt(steps) * np.dstack([born * parameters.intrinsic, ~born * parameters.incumbent])
    active = np.sqrt(steps) * np.hstack([np.tile(block.born[:, None], rank), np.tile(~block.born[:, None], measures)])
    level_mean = np.zeros((patterns, steps, rank + measures, series.shape[1]))
    level_mean[:, -1] = active[:, :, None] * (level.mT @ smoothed.last_score @ series)
    reach = np.dstack([parameters.innovation @ smoothed.last_walk_covariance, level * active[:, None, :]])
    last = -reach.mT @ smoothed.last_precision @ reach
    last[:, rank:, rank:] += active[:, :, None] ** 2 * np.eye(rank + measures)
    last[:, :rank, :rank] = smoothed.walk_covariance.sum(axis=1)

    observed = np.broadcast_to(picked, (patterns, *picked.shape))
    means = np.concatenate([observed[:, :, :-1], smoothed.walk_mean @ series, level_mean, observed[:, :, -1:]], axis=2)
    weighted = (means.reshape(patterns, -1, series.shape[1]) @ data).reshape(means.shape)
    products = (weighted @ means.mT).sum(axis=(0, 1))
    products[measures:-1, measures:-1] += np.tensordot(counts, last, axes=1)

    whitener = smoothed.whitener @ series
    deviance = counts @ (smoothed.log_determinant + steps * measures * np.log(2 * np.pi))
    deviance += np.sum((whitener @ data) * whitener)
    by_step = (means[block.cell_pattern] @ cell_values.reshape(-1, 1, series.shape[1], 1))[..., 0]
    return Expectations(-deviance / 2, products, helmert_matrix(steps, orthonormal=True).T @ by_step)


def _coefficients(parameters: Parameters, present: Parameters) -> FloatArray:
    """The regression's coefficients. Capital's is a change, since the residual is already net of the present one."""
    factors = [parameters.innovation, parameters.intrinsic, parameters.incumbent]
    return np.column_stack([*factors, parameters.capital - present.capital])


def _regress(specification: Specification, vector: FloatArray, products: FloatArray) -> FloatArray:
    """Generalised least squares under the model's restrictions."""
    present = specification.parameters(vector)
    measures = len(present.capital)
    weight = np.linalg.inv(covariance(present.noise))
    cross, square = products[:measures, measures:], products[measures:, measures:]
    places = np.concatenate(
        [specification.places[k].ravel() for k in ("innovation", "intrinsic", "incumbent", "capital")]
    )
    # The coefficients are linear in each of these sets, so one step solves each.
    for free in [np.unique(places[places >= 0]), *([np.array([-1])] if specification.has_ratio else [])]:

        def coefficients(change: FloatArray, free: IntArray = free, start: FloatArray = vector) -> FloatArray:
            moved = start.copy()
            moved[free] += change
            return _coefficients(specification.parameters(moved), present).ravel()

        design = jacobian(coefficients, np.zeros(len(free)), step=1.0)
        slope = weight @ (cross - coefficients(np.zeros(len(free))).reshape(measures, -1) @ square)
        vector = vector.copy()
        vector[free] += np.linalg.lstsq(design.T @ np.kron(weight, square) @ design, design.T @ slope.ravel())[0]
    return vector


def ecm_step(moments: Moments, specification: Specification, vector: FloatArray) -> tuple[float, FloatArray]:
    """The filter's log-likelihood at `vector`, and the next vector."""
    present = specification.parameters(vector)
    expected = [_expect(part, present) for part in moments.blocks]
    products = np.sum([part.products for part in expected], axis=0)
    fitted = specification.parameters(_regress(specification, vector, products))

    to_noise = np.hstack([np.eye(len(present.capital)), -_coefficients(fitted, present)])
    squares = to_noise @ products @ to_noise.T
    noise = [part.cell_means @ to_noise.T for part in expected]
    year_counts = moments.year_counts()[:, None]
    year_shift = moments.by_year(noise) / np.maximum(year_counts, 1)
    squares -= year_shift.T @ (year_counts * year_shift)

    mean_shift = np.zeros_like(present.incumbent_mean)
    if specification.has_births and specification.has_incumbents:
        rows = 0.0
        for part, cells in zip(moments.blocks, noise, strict=True):
            left = part.by_pattern(cells - year_shift[part.block.cell_years])
            mean_shift += left[~part.block.born].sum(axis=(0, 1))
            rows += part.counts[~part.block.born].sum() * left.shape[1]
        mean_shift /= rows
        squares -= rows * np.outer(mean_shift, mean_shift)

    updated = replace(
        fitted,
        year_effects=present.year_effects + year_shift,
        incumbent_mean=present.incumbent_mean + mean_shift,
        noise=np.linalg.cholesky(squares / year_counts.sum()),
    )
    return sum(part.log_likelihood for part in expected), specification.vector(updated)
