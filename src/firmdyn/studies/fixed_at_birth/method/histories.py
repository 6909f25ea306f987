"""Firms' log sizes by age, and the one pass over them that gives the moments."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.studies.fixed_at_birth.method._sums import FIRMS_AT_ONCE as FIRMS_AT_ONCE
from firmdyn.studies.fixed_at_birth.method._sums import _Block, _numbered, _Pattern, _scores
from firmdyn.studies.fixed_at_birth.method.likelihood import Scatter, whitened, whiteners
from firmdyn.studies.fixed_at_birth.method.unrestricted import directions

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
        rows = np.arange(len(self.ends))[firms]
        sizes, weights = self.sizes.take(rows, axis=0), _with_mean_one(self.weights, rows)
        return Histories(sizes, self.ends[rows], self.cohort[rows], self.cell[rows], self.covered, weights)

    def _weights_of(self, firms: BoolArray | IntArray | slice) -> FloatArray:
        return np.ones(len(self.ends[firms])) if self.weights is None else self.weights[firms]

    def without_last_years(self) -> "Histories":
        """Also at a gap and at the end of the panel, where the last year may be a part year as well."""
        return replace(self, ends=self.ends - 1)

    def patterns(self) -> tuple[BoolArray, IntArray]:
        """The distinct sets of covered ages, and each firm's."""
        cohorts, place = _numbered(self.cohort)
        seen, pattern = np.unique(self.covered[cohorts], axis=0, return_inverse=True)
        return seen, pattern[place]

    @cached_property
    def _in_order(self) -> list[_Pattern]:
        patterns, pattern = self.patterns()
        longest, found = max(int(self.ends.max(initial=0)), self.sizes.shape[1]), []
        for number, seen in enumerate(patterns):
            firms = np.flatnonzero(pattern == number)
            ends = np.maximum(self.ends[firms], 0).astype(np.int16)
            alive = len(firms) - np.bincount(ends, minlength=longest + 1).cumsum()
            found.append(_Pattern(seen, firms[np.argsort(-ends, kind="stable")], alive))
        return found

    @cached_property
    def _summed(self) -> list[_Block]:
        return [_Block.of(pattern, self.sizes, self.cell, self.weights) for pattern in self._in_order]

    @cached_property
    def _levels(self) -> FloatArray:
        """By pattern, for the firms whose history lasts beyond each age: the total and the two largest sizes by age."""
        ages = self.sizes.shape[1]
        found = np.zeros((len(self._in_order), max((len(x.alive) for x in self._in_order), default=0), 3, ages))
        for own, pattern in zip(found, self._in_order, strict=True):
            for end, rows in pattern.by_end():
                sizes = np.exp(self.sizes.take(pattern.firms[rows], axis=0)[:, :end].T, order="C")
                total, place = sizes.sum(axis=1), (np.arange(len(sizes)), sizes.argmax(axis=1))
                largest, sizes[place] = sizes[place], 0
                longer = own[:end, :, :end]
                longer[:, 0] += total
                pair = np.broadcast_to([largest, sizes.max(axis=1)], longer[:, 1:].shape)
                longer[:, 1:] = np.sort(np.concatenate([longer[:, 1:], pair], axis=1), axis=1)[:, 2:]
        return found

    def _shortened(self, years: int) -> "Histories":
        """Without each firm's last years. The sums by the end of a history give its moments with no further pass."""
        shorter = replace(self, ends=self.ends - years)
        vars(shorter)["_summed"] = [replace(block, lost_years=block.lost_years + years) for block in self._summed]
        return shorter


def _with_mean_one(weights: FloatArray | None, firms: IntArray) -> FloatArray | None:
    """These firms' weights, if there are any."""
    own = None if weights is None else weights[firms]
    return own / own.mean() if own is not None and own.any() else own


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
    keys, cell = _numbered(industry * len(histories.covered) + histories.cohort)
    of_cell, cohort = np.divmod(keys, len(histories.covered))
    pooled = (np.bincount(cell) < min_cell) & (np.bincount(industry)[of_cell] >= LARGE_INDUSTRY)
    if not pooled.any():
        return replace(histories, cell=cell), 0
    weights = histories._weights_of(slice(None))
    totals: FloatArray = np.bincount(cell, weights).astype(np.float64)
    effect: FloatArray = np.zeros(len(keys))
    at_birth = np.bincount(cell, weights * histories.sizes[:, 0]) / totals
    for _ in range(20):
        effect = _means(at_birth - _means(at_birth - effect, cohort, totals), of_cell, totals)
    merged = np.where(pooled, len(keys) + cohort, np.arange(len(keys)))
    return replace(histories, sizes=histories.sizes - effect[cell, None], cell=merged[cell]), int(pooled[cell].sum())


def _blocks(histories: Histories, ages: int) -> Iterator[tuple[BoolArray, _Block]]:
    return ((block.pattern.seen[:ages], replace(block, ages=ages)) for block in histories._summed)


def scatter_of(histories: Histories) -> Scatter:
    ages, parts = histories.sizes.shape[1], []
    for seen, block in _blocks(histories, ages):
        freedom, sums = np.zeros(ages), np.zeros((ages, ages, ages))
        for age, cells in block.cell_means():
            if seen[age] and block.alive[age] > np.count_nonzero(cells.totals):
                known = slice(age + 1)
                freedom[age] = cells.totals.sum() - cells.lost.sum()
                between = (cells.means.T * cells.totals) @ cells.means
                sums[age, known, known] = block.products[block._beyond(age), known, known] - between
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
        lower = whitener[0, 0]
        means = {age: x._replace(means=lower[: age + 1, : age + 1] @ x.means.T) for age, x in block.cell_means()}
        products = np.zeros_like(total)
        for first in range(0, block.alive[0], FIRMS_AT_ONCE):
            scores = _scores(block, lower, means, first)
            if shock_weights is not None:
                squares = np.flatnonzero(np.equal(*np.tril_indices(ages))[: len(scores)])
                scores[squares] *= shock_weights[: len(squares), block.firms[first : first + FIRMS_AT_ONCE]]
            products[: len(scores), : len(scores)] += scores @ scores.T
        to_pattern = whitened(moves[None], whitener)[0, 0]
        total += to_pattern @ products @ to_pattern.T
    return total
