"""Firms' log sizes by age, and the one pass over them that gives the moments."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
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
    def _in_order(self) -> list["_Pattern"]:
        patterns, pattern = self.patterns()
        longest, found = max(int(self.ends.max(initial=0)), self.sizes.shape[1]), []
        for number, seen in enumerate(patterns):
            firms = np.flatnonzero(pattern == number)
            ends = np.maximum(self.ends[firms], 0).astype(np.int16)
            alive = len(firms) - np.bincount(ends, minlength=longest + 1).cumsum()
            found.append(_Pattern(seen, firms[np.argsort(-ends, kind="stable")], alive))
        return found

    @cached_property
    def _summed(self) -> list["_Block"]:
        return [_Block.of(self, pattern) for pattern in self._in_order]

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


class _Pattern(NamedTuple):
    """The firms of one pattern, longest history first, so that those seen at an age are the first rows."""

    seen: BoolArray
    firms: IntArray
    """Each row's place in the histories."""
    alive: IntArray
    """The number of histories that last beyond each age, until there is none."""

    def by_end(self) -> Iterator[tuple[int, slice]]:
        """The rows whose histories end together, a few at a time so that they stay in the processor's cache."""
        for end in range(len(self.alive) - 1, 0, -1):
            for first in range(self.alive[end], self.alive[end - 1], FIRMS_AT_ONCE):
                yield end, slice(first, min(first + FIRMS_AT_ONCE, self.alive[end - 1]))


def _numbered(labels: IntArray) -> tuple[IntArray, IntArray]:
    """The distinct labels in order, and each label's place among them. Counting is faster than sorting."""
    if not len(labels) or labels.min() < 0 or labels.max() > 16 * len(labels):
        return np.unique(labels, return_inverse=True)
    occurs = np.bincount(labels) > 0
    return np.flatnonzero(occurs), (occurs.cumsum() - 1)[labels]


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


@dataclass(frozen=True)
class _Block:
    """One pattern's firms, with the sums over those whose history lasts beyond each age."""

    all_sizes: FloatArray
    pattern: _Pattern
    cell: IntArray
    weights: FloatArray
    centres: FloatArray
    """Each cell's mean size at birth. Sizes count from it, which keeps the sums of squares small."""
    totals: FloatArray
    """By age and cell: the sum of the weights, and that of their squares."""
    sums: FloatArray
    """By age and cell: the sum of the sizes at every age."""
    products: FloatArray
    """By age: the sum of the products of the sizes at every two ages."""
    ages: int
    lost_years: int = 0
    """Every history is taken to end this much earlier."""

    @classmethod
    def of(cls, histories: Histories, pattern: _Pattern) -> "_Block":
        (labels, cell), ages = _numbered(histories.cell[pattern.firms]), histories.sizes.shape[1]
        centres = np.bincount(cell, histories.sizes[pattern.firms, 0]) / np.bincount(cell)
        shapes = (len(labels), 2), (len(labels), ages), (ages, ages)
        totals, sums, products = (np.zeros((len(pattern.alive), *shape)) for shape in shapes)
        weights = histories._weights_of(pattern.firms)
        block = cls(histories.sizes, pattern, cell, weights, centres, totals, sums, products, ages)
        for end, rows in pattern.by_end():
            sizes, own = block.sizes(rows, end), weights[rows]
            members = csc_array((own, cell[rows], np.arange(len(own) + 1)), shape=(len(labels), len(own)))
            totals[end - 1] += members @ np.c_[np.ones(len(own)), own]
            sums[end - 1, :, :end] += members @ sizes
            products[end - 1, :end, :end] += (sizes.T if histories.weights is None else sizes.T * own) @ sizes
        for values in (totals, sums, products):
            np.cumsum(values[::-1], axis=0, out=values[::-1])
        return block

    @property
    def firms(self) -> IntArray:
        return self.pattern.firms

    def _beyond(self, age: int) -> int:
        """The place in the sums of the firms that reach an age."""
        return min(age + self.lost_years, len(self.products) - 1)

    @cached_property
    def alive(self) -> IntArray:
        """The number of firms at each age, and then a zero."""
        return np.array([*(self.pattern.alive[self._beyond(age)] for age in range(self.ages)), 0])

    def sizes(self, rows: slice, ages: int | None = None) -> FloatArray:
        known = slice(min(self.ages, ages or self.ages))
        sizes = self.all_sizes.take(self.firms[rows], axis=0)[:, known] - self.centres[self.cell[rows], None]
        return sizes if self.pattern.seen[known].all() else sizes * self.pattern.seen[known]

    def cell_means(self) -> Iterator[tuple[int, "_Cells"]]:
        """From the oldest age down: the cells of the firms that reach it."""
        for age in reversed(range(self.ages)):
            totals, squares = self.totals[self._beyond(age)].T
            divisor = np.where(totals > 0, totals, 1)
            yield age, _Cells(totals, squares / divisor, self.sums[self._beyond(age), :, : age + 1] / divisor[:, None])


class _Cells(NamedTuple):
    totals: FloatArray
    """Each cell's sum of weights, which without weights is its number of firms."""
    lost: FloatArray
    """The degrees of freedom that its mean takes. Without weights that is one."""
    means: FloatArray
    """Its mean sizes up to the age."""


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


def _scores(block: _Block, whitener: FloatArray, means: dict[int, _Cells], first: int) -> FloatArray:
    """By pair of ages and firm, from firm number `first` on: the product of two surprises, less its expectation."""
    rows = slice(first, first + FIRMS_AT_ONCE)
    cell, ages = block.cell[rows], int(np.count_nonzero(block.alive > first))
    surprises = whitener[:ages, :ages] @ block.sizes(rows, ages).T
    scores = np.zeros((ages * (ages + 1) // 2, len(cell)))
    for age in np.flatnonzero(block.pattern.seen[:ages]).tolist():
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
