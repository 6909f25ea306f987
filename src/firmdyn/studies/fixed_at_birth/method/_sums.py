"""Sums over firms' histories by cell and age. Those for the ends of histories give every sample that shortens them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray

FIRMS_AT_ONCE = 20_000


def _numbered(labels: IntArray) -> tuple[IntArray, IntArray]:
    """The distinct labels in order, and each label's place among them. Counting is faster than sorting."""
    if not len(labels) or labels.min() < 0 or labels.max() > 16 * len(labels):
        return np.unique(labels, return_inverse=True)
    occurs = np.bincount(labels) > 0
    return np.flatnonzero(occurs), (occurs.cumsum() - 1)[labels]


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


class _Cells(NamedTuple):
    totals: FloatArray
    """Each cell's sum of weights, which without weights is its number of firms."""
    lost: FloatArray
    """The degrees of freedom that its mean takes. Without weights that is one."""
    means: FloatArray
    """Its mean sizes up to the age."""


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
    def of(cls, pattern: _Pattern, all_sizes: FloatArray, cells: IntArray, all_weights: FloatArray | None) -> "_Block":
        """The arrays are those of the histories, with a row for every firm."""
        (labels, cell), ages = _numbered(cells[pattern.firms]), all_sizes.shape[1]
        centres = np.bincount(cell, all_sizes[pattern.firms, 0]) / np.bincount(cell)
        shapes = (len(labels), 2), (len(labels), ages), (ages, ages)
        totals, sums, products = (np.zeros((len(pattern.alive), *shape)) for shape in shapes)
        weights = np.ones(len(cell)) if all_weights is None else all_weights[pattern.firms]
        block = cls(all_sizes, pattern, cell, weights, centres, totals, sums, products, ages)
        for end, rows in pattern.by_end():
            sizes, own = block.sizes(rows, end), weights[rows]
            members = csc_array((own, cell[rows], np.arange(len(own) + 1)), shape=(len(labels), len(own)))
            totals[end - 1] += members @ np.c_[np.ones(len(own)), own]
            sums[end - 1, :, :end] += members @ sizes
            products[end - 1, :end, :end] += (sizes.T if all_weights is None else sizes.T * own) @ sizes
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

    def cell_means(self) -> Iterator[tuple[int, _Cells]]:
        """From the oldest age down: the cells of the firms that reach it."""
        for age in reversed(range(self.ages)):
            totals, squares = self.totals[self._beyond(age)].T
            divisor = np.where(totals > 0, totals, 1)
            yield age, _Cells(totals, squares / divisor, self.sums[self._beyond(age), :, : age + 1] / divisor[:, None])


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
