"""The filter's likelihood in closed form, with its gradient: what the quasi-Newton steps and the bootstrap evaluate.

With K = min(age_s, age_t) + 1, a firm's stacked residuals have the covariance

    ones (x) (Sigma_v - Sigma_eta)  +  K (x) Sigma_eta  +  I (x) Sigma_e.

K's eigenvectors, which no parameter enters, make the last two terms diagonal over time. A basis in which Sigma_eta
and Sigma_e are both diagonal does so over measures. The first term has low rank, and Woodbury's identity handles it.
The 1 added to K keeps every diagonal entry positive when Sigma_e becomes singular.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from firmdyn.arrays import FloatArray, IntArray
from firmdyn.studies.klette_raknerud.model import Parameters, covariance
from firmdyn.studies.klette_raknerud.patterns import BlockMoments, Moments


class _Rotated(NamedTuple):
    """A block's moments, with time turned to the eigenvectors of each pattern's K."""

    eigenvalues: FloatArray
    rotation: FloatArray
    ones: FloatArray
    incumbent: IntArray
    counts: FloatArray
    within: FloatArray
    first_cell: IntArray
    cell_counts: FloatArray
    cell_means: FloatArray
    cell_years: IntArray


def _rotate(part: BlockMoments) -> _Rotated:
    block, (patterns, steps) = part.block, part.block.ages.shape
    eigenvalues, vectors = np.linalg.eigh(np.minimum(block.ages[:, :, None], block.ages[:, None, :]) + 1)
    rotation = np.ascontiguousarray(vectors.mT)
    half = (rotation @ part.within.reshape(patterns, steps, -1)).reshape(part.within.shape)
    return _Rotated(
        eigenvalues=eigenvalues,
        rotation=rotation,
        ones=rotation.sum(axis=2),
        incumbent=(~block.born).astype(np.int64),
        counts=part.counts,
        within=(rotation @ half.mT.reshape(patterns, steps, -1)).reshape(part.within.shape),
        first_cell=np.searchsorted(block.cell_pattern, np.arange(patterns + 1)),
        cell_counts=part.cell_counts,
        cell_means=rotation[block.cell_pattern] @ part.cell_means,
        cell_years=np.ascontiguousarray(block.cell_years),
    )


@njit(cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def _add_block(
    eigenvalues: FloatArray,
    rotation: FloatArray,
    ones: FloatArray,
    incumbent: IntArray,
    counts: FloatArray,
    within: FloatArray,
    first_cell: IntArray,
    cell_counts: FloatArray,
    cell_means: FloatArray,
    cell_years: IntArray,
    share: FloatArray,
    levels: FloatArray,
    to_z: FloatArray,
    means: FloatArray,
    slopes: FloatArray,
    scores: FloatArray,
) -> float:
    """Return a block's deviance in the new basis, and add its derivatives to `slopes` and `scores`.

    With x a firm's values and z = to_z x - means its residuals, the precision is diag(inverse) - reach shrink reach'.
    So with t the sum over steps of reach * z and w = shrink t, the score of z is u = inverse * z - reach * w, and that
    of the level is t - total * w. Twice a covariance's slope is the scores' squares less their expectation.

    `slopes`: noise, walk, level of the born, level of incumbents. `means` and `scores`: each year, the incumbents'
    mean and, in `scores` only, capital.
    """
    steps, (size, width) = eigenvalues.shape[1], to_z.shape
    inverse, reach, z = np.empty((steps, size)), np.empty((steps, size)), np.empty((steps, size))
    to_w, xw = np.empty((size, steps * width)), np.empty((size, steps * width))
    shrink, tt, ww, carry = (
        np.empty((size, size)),
        np.empty((size, size)),
        np.empty((size, size)),
        np.empty((size, size)),
    )
    total, t, w, column = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    xu, to_t, xt = np.empty((width, size)), np.empty((size, steps * width)), np.empty((size, steps * width))
    deviance = 0.0
    for pattern in range(len(counts)):
        count, kind = counts[pattern], incumbent[pattern]
        if count == 0:
            continue
        for j in range(size):
            total[j], product = 0.0, 1.0
            for s in range(steps):
                inverse[s, j] = 1 / (1 + (eigenvalues[pattern, s] - 1) * share[j])
                reach[s, j] = ones[pattern, s] * inverse[s, j]
                total[j] += ones[pattern, s] * reach[s, j]
                product *= inverse[s, j]
                for a in range(width):
                    to_t[j, s * width + a] = reach[s, j] * to_z[j, a]
            deviance -= count * np.log(product)
            for k in range(size):
                shrink[j, k] = levels[kind, j, k]
        # Woodbury's identity, one measure at a time.
        for i in range(size):
            pivot = 1 + total[i] * shrink[i, i]
            deviance += count * np.log(pivot)
            for j in range(size):
                column[j] = shrink[j, i]
            for j in range(size):
                for k in range(size):
                    shrink[j, k] -= total[i] * column[j] * column[k] / pivot

        # The deviations from the cells' means, which are known only by their cross-products.
        for row in range(steps * width):
            for j in range(size):
                value = 0.0
                for other in range(steps * width):
                    value += within[pattern, row, other] * to_t[j, other]
                xt[j, row] = value
            for j in range(size):
                xw[j, row], to_w[j, row] = 0.0, 0.0
                for k in range(size):
                    xw[j, row] += shrink[j, k] * xt[k, row]
                    to_w[j, row] += shrink[j, k] * to_t[k, row]
        for j in range(size):
            for k in range(size):
                tt[j, k], ww[j, k], carry[j, k] = 0.0, 0.0, (j == k) - total[j] * shrink[j, k]
                for row in range(steps * width):
                    tt[j, k] += to_t[j, row] * xt[k, row]
                    ww[j, k] += to_w[j, row] * xw[k, row]
        for j in range(size):
            for k in range(size):
                slopes[2 + kind, j, k] -= count * carry[j, k] * total[k]
                for a in range(size):
                    for b in range(size):
                        slopes[2 + kind, j, k] += carry[j, a] * tt[a, b] * carry[k, b]
        for s in range(steps):
            first = s * width
            for k in range(size):
                for a in range(width):
                    value = 0.0
                    for b in range(width):
                        value += within[pattern, first + a, first + b] * to_z[k, b]
                    xu[a, k] = value * inverse[s, k] - xw[k, first + a] * reach[s, k]
                scores[-1, k] += xu[size, k]
                for j in range(size):
                    zu, wz = 0.0, 0.0
                    for a in range(width):
                        zu += to_z[j, a] * xu[a, k]
                        wz += to_z[k, a] * xw[j, first + a]
                    wu = wz * inverse[s, k] - (ww[j, k] + count * shrink[j, k]) * reach[s, k]
                    excess = inverse[s, j] * (zu - count * (j == k)) - reach[s, j] * wu
                    slopes[0, j, k] += excess
                    slopes[1, j, k] += excess * eigenvalues[pattern, s]
                    deviance += zu * (j == k)

        # The cells' means.
        for cell in range(first_cell[pattern], first_cell[pattern + 1]):
            weight = cell_counts[cell]
            for j in range(size):
                t[j] = 0.0
                for s in range(steps):
                    value = -kind * ones[pattern, s] * means[-1, j]
                    for a in range(width):
                        value += to_z[j, a] * cell_means[cell, s, a]
                    for other in range(steps):
                        value -= rotation[pattern, s, other] * means[cell_years[cell, other], j]
                    z[s, j] = value
                    t[j] += reach[s, j] * value
            for j in range(size):
                w[j] = 0.0
                for k in range(size):
                    w[j] += shrink[j, k] * t[k]
            for s in range(steps):
                for j in range(size):
                    u = inverse[s, j] * z[s, j] - reach[s, j] * w[j]
                    column[j] = u
                    deviance += weight * u * z[s, j]
                    scores[-1, j] += weight * u * cell_means[cell, s, size]
                    for other in range(steps):
                        scores[cell_years[cell, other], j] += weight * u * rotation[pattern, s, other]
                for j in range(size):
                    for k in range(size):
                        slopes[0, j, k] += weight * column[j] * column[k]
                        slopes[1, j, k] += weight * column[j] * column[k] * eigenvalues[pattern, s]
            for j in range(size):
                scores[-2, j] += kind * weight * (t[j] - total[j] * w[j])
                for k in range(size):
                    slopes[2 + kind, j, k] += weight * (t[j] - total[j] * w[j]) * (t[k] - total[k] * w[k])
    return deviance


class Likelihood:
    """The log-likelihood of a sample as a function of the parameters."""

    def __init__(self, moments: Moments) -> None:
        self._blocks = [_rotate(part) for part in moments.blocks]
        self._rows = sum(part.cell_counts.sum() * part.block.ages.shape[1] for part in moments.blocks)

    def __call__(self, parameters: Parameters) -> tuple[float, Parameters]:
        """The log-likelihood, and its derivative with respect to each entry of the parameters."""
        innovation = covariance(parameters.innovation)
        inverse_root = np.linalg.inv(np.linalg.cholesky(innovation + covariance(parameters.noise)))
        share, turn = np.linalg.eigh(inverse_root @ innovation @ inverse_root.T)
        basis, size = turn.T @ inverse_root, len(share)
        levels = basis @ (parameters.level_covariance(np.array([True, False])) - innovation) @ basis.T
        to_z = basis @ np.column_stack([np.eye(size), -parameters.capital])
        means = np.vstack([parameters.year_effects, parameters.incumbent_mean]) @ basis.T

        slopes, scores = np.zeros((4, size, size)), np.zeros((len(means) + 1, size))
        deviance = self._rows * (size * np.log(2 * np.pi) - 2 * np.log(inverse_root.diagonal()).sum())
        deviance += sum(_add_block(*block, share, levels, to_z, means, slopes, scores) for block in self._blocks)
        if not np.isfinite(deviance):
            raise np.linalg.LinAlgError("the covariance of a series is singular")
        (noise, walk, born, incumbent), scores = basis.T @ slopes @ basis, scores @ basis
        gradient = Parameters(
            innovation=(walk - born - incumbent) @ parameters.innovation,
            intrinsic=born @ parameters.intrinsic,
            incumbent=incumbent @ parameters.incumbent,
            noise=noise @ parameters.noise,
            capital=scores[-1],
            incumbent_mean=scores[-2],
            year_effects=scores[:-2],
        )
        return float(-deviance / 2), gradient
