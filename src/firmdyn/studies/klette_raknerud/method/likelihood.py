"""The filter's likelihood in closed form, with its gradient: what the quasi-Newton steps and the bootstrap evaluate.

With K = min(age_s, age_t) + 1, a firm's stacked residuals have the covariance

    ones (x) (Sigma_v - Sigma_eta)  +  K (x) Sigma_eta  +  I (x) Sigma_e.

K's eigenvectors, which no parameter enters, make the last two terms diagonal over time. A basis in which Sigma_eta
and Sigma_e are both diagonal does so over measures. The first term has low rank, and Woodbury's identity handles it.
The 1 added to K keeps every diagonal entry positive when Sigma_e becomes singular.
"""

from typing import Any, NamedTuple

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.numerics.compiling import compiled, inner
from firmdyn.numerics.lanes import of_width, store, total
from firmdyn.studies.klette_raknerud.method.patterns import BlockMoments, Moments
from firmdyn.studies.klette_raknerud.model import Parameters, covariance

WIDTH = 4
"""The largest number of measures. The compiled code keeps one value for each measure in a SIMD vector of this width."""
load, same = of_width(WIDTH)


class _Rotated(NamedTuple):
    """A block's sufficient statistics, with the time axis rotated to the eigenvectors of each pattern's K."""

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
    eigenvalues, rotation = block.walk_axes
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


@inner(forceinline=True)
def _mixed(weights: FloatArray, row: int, start: int, count: int, rows: FloatArray, first: int) -> Any:
    """A weighted sum of `count` rows of `rows`, from row `first` on. The weights begin at `weights[row, start]`."""
    mixed = same(0.0)
    for k in range(count):
        mixed = mixed + weights[np.uint64(row), np.uint64(start + k)] * load(rows, (first + k, 0))
    return mixed


@inner(forceinline=True)
def _add(sums: FloatArray, row: int, lanes: Any) -> None:
    store(sums, (row, 0), load(sums, (row, 0)) + lanes)


@compiled()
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
    of the level is t - summed * w. Twice a covariance's slope is the scores' squares less their expectation.

    The last axis of the arguments from `share` on is the measure, padded with zeros to one set of lanes. `to_z` is
    transposed. `levels` and `slopes` are square matrices, one under the other. `slopes`: noise, walk, level of the
    born, level of incumbents. `means` and `scores`: each year, the incumbents' mean and, in `scores` only, capital.
    """
    steps, width, years = eigenvalues.shape[1], len(to_z), len(means) - 1
    size, length, deviance = width - 1, steps * width, 0.0
    inverse, reach, z = np.empty((steps, WIDTH)), np.empty((steps, WIDTH)), np.empty((steps, WIDTH))
    to_t, xt, xw = np.empty((length, WIDTH)), np.empty((length, WIDTH)), np.empty((length, WIDTH))
    shrink, tt, ww = np.empty((WIDTH, WIDTH)), np.empty((WIDTH, WIDTH)), np.empty((WIDTH, WIDTH))
    carry, eye, xu = np.empty((WIDTH, WIDTH)), np.zeros((WIDTH, WIDTH)), np.empty((width, WIDTH))
    one, half, year_means = np.empty((1, WIDTH)), np.empty((WIDTH, WIDTH)), np.empty((steps, WIDTH))
    for j in range(size):
        eye[j, j] = 1.0
    squares = same(0.0)
    for pattern in range(len(counts)):
        count, kind = counts[pattern], incumbent[pattern]
        if count == 0:
            continue
        summed, product, level = same(0.0), same(1.0), (2 + kind) * WIDTH
        for s in range(steps):
            inverses = 1.0 / (1.0 + (eigenvalues[pattern, s] - 1) * load(share, (0,)))
            reaches = ones[pattern, s] * inverses
            summed, product = summed + ones[pattern, s] * reaches, product * inverses
            store(inverse, (s, 0), inverses)
            store(reach, (s, 0), reaches)
            for a in range(width):
                store(to_t, (s * width + a, 0), reaches * load(to_z, (a, 0)))
        store(one, (0, 0), product)
        for j in range(size):
            deviance -= count * np.log(one[0, j])
            store(shrink, (j, 0), load(levels, (kind * WIDTH + j, 0)))
            store(tt, (j, 0), same(0.0))
        # Woodbury's identity, one measure at a time.
        store(one, (0, 0), summed)
        for i in range(size):
            pivot = 1 + one[0, i] * shrink[i, i]
            deviance += count * np.log(pivot)
            column = one[0, i] / pivot * load(shrink, (i, 0))
            for j in range(size):
                _add(shrink, j, -shrink[j, i] * column)

        # The deviations from the cells' means, which are known only by their cross-products.
        products = within[pattern]
        for row in range(length):
            early = _mixed(products, row, 0, length // 2, to_t, 0)
            with_t = early + _mixed(products, row, length // 2, length - length // 2, to_t, length // 2)
            store(xt, (row, 0), with_t)
            store(xw, (row, 0), _mixed(xt, row, 0, size, shrink, 0))
            for j in range(size):
                _add(tt, j, to_t[row, j] * with_t)
        for j in range(size):
            store(carry, (j, 0), load(eye, (j, 0)) - load(shrink, (j, 0)) * summed)
        for j in range(size):
            store(half, (j, 0), _mixed(tt, j, 0, size, shrink, 0))
        for j in range(size):
            store(ww, (j, 0), _mixed(shrink, j, 0, size, half, 0) + count * load(shrink, (j, 0)))
        for j in range(size):
            store(half, (j, 0), _mixed(tt, j, 0, size, carry, 0) - count * load(eye, (j, 0)) * summed)
        for j in range(size):
            _add(slopes, level + j, load(half, (j, 0)) - one[0, j] * _mixed(shrink, j, 0, size, half, 0))
        for s in range(steps):
            first, inverses, reaches = s * width, load(inverse, (s, 0)), load(reach, (s, 0))
            for a in range(width):
                with_z = _mixed(products, first + a, first, width, to_z, 0)
                store(xu, (a, 0), with_z * inverses - load(xw, (first + a, 0)) * reaches)
            _add(scores, years + 1, load(xu, (size, 0)))
            for j in range(size):
                zu, wz = same(0.0), same(0.0)
                for a in range(width):
                    zu, wz = zu + to_z[a, j] * load(xu, (a, 0)), wz + xw[first + a, j] * load(to_z, (a, 0))
                wu = wz * inverses - load(ww, (j, 0)) * reaches
                excess = inverse[s, j] * (zu - count * load(eye, (j, 0))) - reach[s, j] * wu
                _add(slopes, j, excess)
                _add(slopes, WIDTH + j, eigenvalues[pattern, s] * excess)
                squares = squares + zu * load(eye, (j, 0))

        # The cells' means.
        turn = rotation[pattern]
        for cell in range(first_cell[pattern], first_cell[pattern + 1]):
            weight, values, t = cell_counts[cell], cell_means[cell], same(0.0)
            for s in range(steps):
                store(year_means, (s, 0), load(means, (cell_years[cell, s], 0)))
            for s in range(steps):
                expected = _mixed(turn, s, 0, steps, year_means, 0) + kind * ones[pattern, s] * load(means, (years, 0))
                residual = _mixed(values, s, 0, width, to_z, 0) - expected
                store(z, (s, 0), residual)
                t = t + load(reach, (s, 0)) * residual
            store(one, (0, 0), t)
            w = _mixed(one, 0, 0, size, shrink, 0)
            for s in range(steps):
                u = load(inverse, (s, 0)) * load(z, (s, 0)) - load(reach, (s, 0)) * w
                squares = squares + weight * u * load(z, (s, 0))
                store(z, (s, 0), weight * u)
                _add(scores, years + 1, weight * values[s, size] * u)
                for j in range(size):
                    _add(slopes, j, z[s, j] * u)
                    _add(slopes, WIDTH + j, eigenvalues[pattern, s] * z[s, j] * u)
            for other in range(steps):
                score = same(0.0)
                for s in range(steps):
                    score = score + turn[s, other] * load(z, (s, 0))
                _add(scores, cell_years[cell, other], score)
            of_level = t - summed * w
            store(one, (0, 0), weight * of_level)
            _add(scores, years, kind * weight * of_level)
            for j in range(size):
                _add(slopes, level + j, one[0, j] * of_level)
    return deviance + total(squares)


def _padded(rows: FloatArray) -> FloatArray:
    padded = np.zeros((*rows.shape[:-1], WIDTH))
    padded[..., : rows.shape[-1]] = rows
    return padded


class Likelihood:
    """The log-likelihood of a sample as a function of the parameters."""

    def __init__(self, moments: Moments) -> None:
        if len(moments.measures) > WIDTH:
            raise InputError(f"Klette and Raknerud's model takes {WIDTH} measures at most. Name them in `measures`.")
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

        all_levels = np.zeros((2, WIDTH, WIDTH))
        all_levels[:, :size, :size] = levels
        given = _padded(share), all_levels.reshape(-1, WIDTH), _padded(to_z.T), _padded(means)
        slopes, scores = np.zeros((4 * WIDTH, WIDTH)), np.zeros((len(means) + 1, WIDTH))
        deviance = self._rows * (size * np.log(2 * np.pi) - 2 * np.log(inverse_root.diagonal()).sum())
        deviance += sum(_add_block(*block, *given, slopes, scores) for block in self._blocks)
        if not np.isfinite(deviance):
            raise np.linalg.LinAlgError("the covariance of a series is singular")
        noise, walk, born, incumbent = basis.T @ slopes.reshape(4, WIDTH, WIDTH)[:, :size, :size] @ basis
        scores = scores[:, :size] @ basis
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
