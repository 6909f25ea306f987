"""Firms' log sizes by age, and the one pass over them that gives the moments."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter, whitened, whiteners
from firmdyn.studies.fixed_at_birth.method.unrestricted import directions

FIRMS_AT_ONCE = 20_000
LARGE_INDUSTRY = 30
"""With this many births, an industry's mean is known well enough to be taken out before its cells are pooled."""


@dataclass(frozen=True)
class Histories:
    """One row a firm."""

    sizes: FloatArray
    """By firm and age; 0 where there is none."""
    ends: IntArray
    """The age after the last of each history. Every covered age before it has a size."""
    cohort: IntArray
    cell: IntArray
    covered: BoolArray
    """By cohort and age: whether the file covers that year. Years after its last count as covered."""
    weights: FloatArray | None = None
    """Sampling weights, which multiply a firm's terms in every sum."""

    def only(self, firms: BoolArray | IntArray) -> "Histories":
        """These firms. Their weights get a mean of one, so that a sum of weights is still about a number of firms."""
        weights = None if self.weights is None else self.weights[firms]
        weights = weights / weights.mean() if weights is not None and weights.any() else weights
        return Histories(
            self.sizes[firms], self.ends[firms], self.cohort[firms], self.cell[firms], self.covered, weights
        )

    def _weights_of(self, firms: BoolArray | IntArray) -> FloatArray:
        return np.ones(len(self.ends[firms])) if self.weights is None else self.weights[firms]

    def without_last_years(self) -> "Histories":
        """Also at a gap and at the end of the panel, where the last year may be a part year as well."""
        return replace(self, ends=self.ends - 1)

    def patterns(self) -> tuple[BoolArray, IntArray]:
        """The distinct sets of covered ages, and each firm's."""
        cohorts, place = np.unique(self.cohort, return_inverse=True)
        seen, pattern = np.unique(self.covered[cohorts], axis=0, return_inverse=True)
        return seen, pattern[place]


def _means(values: FloatArray, labels: IntArray, weights: FloatArray | None = None) -> FloatArray:
    """For each value, the mean of those that have its label."""
    return (
        np.bincount(labels, values if weights is None else weights * values)[labels]
        / np.bincount(labels, weights)[labels]
    )


def within_industries(histories: Histories, industry: IntArray, min_cell: int) -> tuple[Histories, int]:
    """The histories in cells of cohort and industry, and the number of firms in cells that were pooled.

    A small cell joins the other small cells of its cohort, less its industry's mean at birth. In a small industry
    that mean is not known, so its cells stay apart: they lose degrees of freedom, and bias nothing.
    """
    cell = np.unique(industry * len(histories.covered) + histories.cohort, return_inverse=True)[1]
    pooled = (np.bincount(cell)[cell] < min_cell) & (np.bincount(industry)[industry] >= LARGE_INDUSTRY)
    if not pooled.any():
        return replace(histories, cell=cell), 0
    at_birth = histories.sizes[:, 0]
    effect = np.zeros_like(at_birth)
    for _ in range(20):
        effect = _means(
            at_birth - _means(at_birth - effect, histories.cohort, histories.weights), industry, histories.weights
        )
    cell = np.where(pooled, cell.max() + 1 + histories.cohort, cell)
    return replace(histories, sizes=histories.sizes - effect[:, None], cell=cell), int(pooled.sum())


@dataclass(frozen=True)
class _Block:
    """The firms of one pattern, longest history first, so that those seen at an age are the first rows."""

    sizes: FloatArray
    cell: IntArray
    alive: IntArray
    """The number of firms at each age."""
    firms: IntArray
    """Each row's place in the histories."""
    weights: FloatArray

    def cell_means(self) -> Iterator[tuple[int, "_Cells"]]:
        """From the oldest age down: the cells of the firms that reach it."""
        cells, ages = self.cell.max() + 1, self.sizes.shape[1]
        totals, squares, sums = np.zeros(cells), np.zeros(cells), np.zeros((cells, ages))
        for age in reversed(range(ages)):
            ending = slice(self.alive[age + 1], self.alive[age])
            cell, weights = self.cell[ending], self.weights[ending]
            members = csc_array((weights, cell, np.arange(len(cell) + 1)), shape=(cells, len(cell)))
            totals, squares = totals + np.bincount(cell, weights, cells), squares + np.bincount(cell, weights**2, cells)
            sums += members @ self.sizes[ending]
            divisor = np.where(totals > 0, totals, 1)
            yield age, _Cells(totals, squares / divisor, sums[:, : age + 1] / divisor[:, None])


class _Cells(NamedTuple):
    totals: FloatArray
    """Each cell's sum of weights, which without weights is its number of firms."""
    lost: FloatArray
    """The degrees of freedom that its mean takes. Without weights that is one."""
    means: FloatArray
    """Its mean sizes up to the age."""


def _blocks(histories: Histories, ages: int) -> Iterator[tuple[BoolArray, _Block]]:
    patterns, pattern = histories.patterns()
    for number, seen in enumerate(patterns[:, :ages]):
        firms = np.flatnonzero(pattern == number)
        ends = np.clip(histories.ends[firms], 0, ages).astype(np.int8)
        firms = firms[np.argsort(-ends, kind="stable")]
        sizes, cell = histories.sizes[firms, :ages], np.unique(histories.cell[firms], return_inverse=True)[1]
        sizes -= _means(sizes[:, 0], cell)[:, None]  # keeps the sums of squares small
        sizes *= seen
        alive = len(firms) - np.r_[0, np.bincount(ends, minlength=ages + 1).cumsum()][1:]
        yield seen, _Block(sizes, cell, alive, firms, histories._weights_of(firms))


def scatter_of(histories: Histories) -> Scatter:
    ages, parts = histories.sizes.shape[1], []
    for seen, block in _blocks(histories, ages):
        freedom, sums, squares = np.zeros(ages), np.zeros((ages, ages, ages)), np.zeros((ages, ages))
        for age, cells in block.cell_means():
            ending, known = slice(block.alive[age + 1], block.alive[age]), slice(age + 1)
            sizes = block.sizes[ending, known]
            squares[known, known] += (sizes.T if histories.weights is None else sizes.T * block.weights[ending]) @ sizes
            if seen[age] and block.alive[age] > np.count_nonzero(cells.totals):
                freedom[age] = cells.totals.sum() - cells.lost.sum()
                sums[age, known, known] = squares[known, known] - (cells.means.T * cells.totals) @ cells.means
        parts.append((seen, np.where(freedom > 0, block.alive[:-1], 0.0), freedom, sums))
    return Scatter(*map(np.array, zip(*parts, strict=True)))


def score_variance(histories: Histories, covariance: FloatArray, shock_weights: FloatArray | None = None) -> FloatArray:
    """The sum over firms of the outer product of the deviance's gradient, in the unrestricted coordinates.

    `shock_weights`, by age and firm, are those with which the squared surprises were summed, if there were any.
    """
    ages, moves = len(covariance), directions(covariance)
    total = np.zeros((len(moves), len(moves)))
    for seen, block in _blocks(histories, ages):
        whitener = whiteners(covariance[None], seen[None])
        block = replace(block, sizes=block.sizes @ whitener[0, 0].T)
        means = {age: cells._replace(means=cells.means.T.copy()) for age, cells in block.cell_means()}
        products = np.zeros_like(total)
        for first in range(0, block.alive[0], FIRMS_AT_ONCE):
            scores = _scores(block, means, seen, first)
            if shock_weights is not None:
                squares = np.flatnonzero(np.equal(*np.tril_indices(ages))[: len(scores)])
                scores[squares] *= shock_weights[: len(squares), block.firms[first : first + FIRMS_AT_ONCE]]
            products[: len(scores), : len(scores)] += scores @ scores.T
        to_pattern = whitened(moves[None], whitener)[0, 0]
        total += to_pattern @ products @ to_pattern.T
    return total


def _scores(block: _Block, means: dict[int, _Cells], seen: BoolArray, first: int) -> FloatArray:
    """By pair of ages and firm, from firm number `first` on: the product of two surprises, less its expectation."""
    rows = slice(first, first + FIRMS_AT_ONCE)
    surprises, cell, ages = block.sizes[rows].T.copy(), block.cell[rows], np.count_nonzero(block.alive > first)
    scores = np.zeros((ages * (ages + 1) // 2, len(cell)))
    for age in np.flatnonzero(seen[:ages]).tolist():
        alive, cells = block.alive[age] - first, means[age]
        own, sampled = cell[:alive], block.weights[rows][:alive]
        centred = surprises[: age + 1, :alive] - cells.means.take(own, axis=1)
        # The part of a firm's variance that is left after its cell's mean is taken out.
        kept = 1 - (2 * sampled - cells.lost[own]) / cells.totals[own]
        weight = np.divide(sampled, np.sqrt(np.abs(kept)), out=np.zeros(len(kept)), where=kept > 1e-9)
        start = age * (age + 1) // 2
        np.multiply(centred[:-1], 2 * weight * centred[-1], out=scores[start : start + age, :alive])
        scores[start + age, :alive] = weight * (centred[-1] ** 2 - kept)
    return scores
