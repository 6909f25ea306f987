"""The part of log size that characteristics at birth predict: y(a) = B(a) x + r(a).

The characteristics x stand before age 0 in the chain of regressions of each size on all that came before it. Exit that
depends on them, or on recorded sizes, then biases neither B nor the covariances of the rest r. The size process is
fitted to r, and the observed covariances are B Var(x) B', less what the sampling error of B adds to them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.fixed_at_birth.method._controls import Design
from firmdyn.studies.fixed_at_birth.method._shock_sizes import surprises
from firmdyn.studies.fixed_at_birth.method.histories import Histories, _blocks, _means, scatter_of
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter, whiteners
from firmdyn.studies.fixed_at_birth.method.unrestricted import unrestricted_covariance, usable_ages

ABSORBED = 1e-8
"""A combination of characteristics with less than this share of the largest variance does not vary within cells."""


@dataclass(frozen=True)
class Observed:
    """The observed covariances, and what their standard errors need."""

    covariance: FloatArray
    noise: FloatArray
    """By age: the sampling variance of that age's regression, for each unit of observed variance."""
    inflation: FloatArray
    """By age: what that sampling error would add to the observed variance, over the root of the number of columns."""
    spread_of_x: float
    """The relative sampling variance of the variance of the characteristics' index."""
    parts: Mapping[str, FloatArray]
    """For each control, by age: the covariance of its own index with the whole index, and a standard error."""

    def up_to(self, ages: int) -> "Observed":
        parts = {name: part[:ages] for name, part in self.parts.items()}
        return Observed(
            self.covariance[:ages, :ages], self.noise[:ages], self.inflation[:ages], self.spread_of_x, parts
        )

    def variance(self, gradient: FloatArray, rest: FloatArray) -> float:
        """The sampling variance of the sum of the covariances times `gradient`. `rest` are the covariances of r."""
        gradient, factor = (gradient + gradient.T) / 2, np.linalg.cholesky(rest)
        along, product = gradient @ factor, gradient @ self.covariance
        linear = 4 * self.noise @ np.maximum(np.einsum("aj,ab,bj->j", along, self.covariance, along), 0)
        square = 2 * self.inflation @ (factor.T @ along) ** 2 @ self.inflation
        return float(linear + square + self.spread_of_x * abs(np.sum(product * product.T)))


@dataclass(frozen=True)
class Effects:
    """B, by age and column of the design."""

    coefficients: FloatArray
    kept_freedom: FloatArray
    """By age, the share of the degrees of freedom that estimating B leaves."""
    observed: Observed


def net_of(histories: Histories, matrix: csr_array, coefficients: FloatArray) -> Histories:
    """The histories of r. Ages beyond those of the coefficients keep their sizes, and must not be used."""
    sizes = histories.sizes.copy()
    sizes[:, : len(coefficients)] -= matrix @ coefficients.T
    return replace(histories, sizes=sizes)


def _cross_products(histories: Histories, matrix: csr_array, ages: int) -> tuple[FloatArray, FloatArray]:
    """By pattern and age, within the cells of the firms that reach it: the sums of x x', and those of x y'."""
    width, own, cross = matrix.shape[1], [], []
    for seen, block in _blocks(histories, ages):
        rows, cells = matrix[block.firms], block.cell.max() + 1
        squares, products, in_cells = np.zeros((width, width)), np.zeros((width, ages)), np.zeros((cells, width))
        own.append(np.zeros((ages, width, width)))
        cross.append(np.zeros((ages, width, ages)))
        for age, found in block.cell_means():
            ending = slice(block.alive[age + 1], block.alive[age])
            plain, cell = rows[ending], block.cell[ending]
            weighted = csr_array(plain.multiply(block.weights[ending, None]))
            squares += (weighted.T @ plain).toarray()
            products += weighted.T @ block.sizes(ending)
            in_cells += (
                csr_array((np.ones(len(cell)), (cell, np.arange(len(cell)))), shape=(cells, len(cell))) @ weighted
            ).toarray()
            if seen[age]:
                own[-1][age] = squares - (in_cells.T / np.where(found.totals > 0, found.totals, 1)) @ in_cells
                cross[-1][age, :, : age + 1] = products[:, : age + 1] - in_cells.T @ found.means
    return np.array(own), np.array(cross)


def _inverse(sums: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The pseudo-inverses of a stack of sums of squares, and their ranks."""
    values, vectors = np.linalg.eigh(sums)
    varies = values > ABSORBED * np.maximum(values[..., -1:], 100)
    scales = np.divide(1, values, out=np.zeros_like(values), where=varies)
    return (vectors * scales[..., None, :]) @ vectors.mT, varies.sum(axis=-1)


def _rest(scatter: Scatter, own: FloatArray, cross: FloatArray, mean_weight: float) -> Scatter:
    """The scatter of the residuals from each age's own regression on the characteristics."""
    inverse, rank = _inverse(own)
    freedom = scatter.freedom - mean_weight * rank
    is_left = freedom > 0.5
    sums = (scatter.sums - cross.mT @ inverse @ cross) * is_left[..., None, None]
    return Scatter(scatter.seen, scatter.firms * is_left, freedom * is_left, sums)


def _coefficients(rest: FloatArray, scatter: Scatter, own: FloatArray, cross: FloatArray) -> FloatArray:
    """Age by age: what the earlier sizes pass on, plus the direct effect that the age's surprises show."""
    ages, stack = len(rest), whiteners(rest[None], scatter.seen[:, : len(rest)])[0]
    found = np.zeros((ages, own.shape[-1]))
    for age in range(ages):
        found[age] = np.linalg.solve(rest[:age, :age], rest[:age, age]) @ found[:age]
        rows, squares = stack[:, age], own[:, age]
        left = np.einsum("pka,pa->pk", cross[:, age, :, :ages], rows) - np.einsum("pkl,pl->pk", squares, rows @ found)
        found[age] += _inverse(np.tensordot(rows[:, age] ** 2, squares, 1))[0] @ (rows[:, age] @ left)
    return found


def _design_effects(residual: Histories, rest: FloatArray) -> FloatArray:
    """By age, the factor by which sampling weights raise the variance of a regression's coefficients."""
    factors = np.ones(len(rest))
    if (weights := residual.weights) is not None:
        first = residual.sizes[:, 0] - _means(residual.sizes[:, 0], residual.cell, weights)
        steps = [(0, first, weights), *((x.age, x.surprise, x.weights) for x in surprises(residual, rest))]
        for age, surprise, own in steps:
            factors[age] = (own**2 @ surprise**2) / (own @ surprise**2)
    return factors


def estimate_effects(histories: Histories, design: Design, matrix: csr_array, min_firms: int) -> Effects | None:
    """None if too few firms are left at age 1. `matrix` has the design's rows for these firms."""
    scatter, weights = scatter_of(histories), histories._weights_of(np.arange(len(histories.ends)))
    own, cross = _cross_products(histories, matrix, scatter.ages)
    left = _rest(scatter, own, cross, weights @ weights / weights.sum())
    if (ages := usable_ages(left, min_firms)) < 2:
        return None
    rest = unrestricted_covariance(left.up_to(ages))
    coefficients = _coefficients(rest, scatter, own, cross)
    inverse, rank = _inverse(own.sum(axis=0)[:ages])
    design_effects = _design_effects(net_of(histories, matrix, coefficients), rest)
    errors, freedom = inverse * design_effects[:, None, None], scatter.freedom.sum(axis=0)[:ages]
    spread, factor = own[:, 0].sum(axis=0) / freedom[0], np.linalg.cholesky(rest)

    def sampling_variance(direction: FloatArray) -> FloatArray:
        """By age, that of the age's regression coefficients times `direction`."""
        return np.einsum("k,akl,l->a", direction, errors, direction)

    usual = coefficients[min(ages - 1, 5)]
    index = (matrix @ usual)[histories.ends > 0]
    weights = weights[histories.ends > 0]
    squares = (index - _means(index, histories.cell[histories.ends > 0], weights)) ** 2
    size = max(usual @ spread @ usual, 1e-300)
    spread_of_x = float(np.sum((weights * (squares / size - 1)) ** 2) / weights.sum() ** 2)
    added = np.einsum("kl,akl->a", spread, errors)

    parts = {}
    for control in design.controls:
        is_own = np.zeros(len(spread))
        is_own[control.columns] = 1
        form = (is_own[:, None] + is_own) / 2 * spread
        own_added = np.einsum("kl,akl->a", form, errors)
        values = np.einsum("ak,kl,al->a", coefficients, form, coefficients) - factor**2 @ own_added
        variances = [4 * factor[age] ** 2 @ sampling_variance(form @ coefficients[age]) for age in range(ages)]
        parts[control.name] = np.c_[values, np.sqrt(variances + spread_of_x * values**2)]
    observed = Observed(
        coefficients @ spread @ coefficients.T - (factor * added) @ factor.T,
        sampling_variance(spread @ usual) / size,
        added / np.sqrt(np.maximum(rank, 1)),
        spread_of_x,
        parts,
    )
    return Effects(coefficients, 1 - design_effects * rank / np.maximum(freedom, 1), observed)
