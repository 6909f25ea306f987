"""Sample autocovariances by age (section 2.2) and their sampling covariance (section 5.1).

`sizes` is a matrix of log sizes with one row a firm and one column an age, NaN where a firm is not seen. Each pair of
ages uses the firms seen at both, and centres both factors on those firms.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray

BLOCK = 2048  # firms at a time, so that the work stays in the processor's cache


@dataclass(frozen=True)
class Autocovariances:
    """Autocovariances of log size, with one cell for each pair of ages. An `n_firms` of zero means it is unknown."""

    age: IntArray
    earlier_age: IntArray
    value: FloatArray
    n_firms: IntArray
    sampling_covariance: FloatArray | None = None

    def matrix(self) -> FloatArray:
        """The symmetric matrix by age, NaN where there is no cell."""
        square = np.full((self.age.max(initial=0) + 1,) * 2, np.nan)
        square[self.age, self.earlier_age] = square[self.earlier_age, self.age] = self.value
        return square


def size_matrix(firm: IntArray, age: IntArray, log_size: FloatArray) -> FloatArray:
    """`sizes` from long rows, in which the firms are numbered from zero."""
    ages = int(age.max()) + 1
    sizes = np.full((firm.max() + 1) * ages, np.nan)
    for start in range(0, len(firm), 32 * BLOCK):
        rows = slice(start, start + 32 * BLOCK)
        sizes[firm[rows].astype(np.intp) * ages + age[rows]] = log_size[rows]
    return sizes.reshape(-1, ages)


def autocovariances(sizes: FloatArray, *, min_firms: int = 2) -> Autocovariances:
    """Every cell that has at least `min_firms` firms."""
    count, _, covariance = _pairwise(sizes)
    age, earlier_age = np.nonzero(np.tril(count >= max(min_firms, 2)))
    return Autocovariances(age, earlier_age, covariance[age, earlier_age], count[age, earlier_age].astype(np.int64))


def reweighted(moments: Autocovariances, sizes: FloatArray, counts: IntArray) -> FloatArray:
    """The same autocovariances when each firm counts `counts` times. A cell with fewer than two firms is NaN."""
    return reweighting(moments, sizes)(counts)


def reweighting(moments: Autocovariances, sizes: FloatArray) -> Callable[[IntArray], FloatArray]:
    """Prepare a function that computes `reweighted` quickly, for many bootstrap replications.

    It first sums over the firms that are seen at the same set of ages, and gets each cell's count and means from those
    sums.
    """
    seen = ~np.isnan(sizes)
    packed = np.ascontiguousarray(np.packbits(seen, axis=1))
    _, examples, pattern = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], return_index=True, return_inverse=True)
    present, filled, firms = seen[examples].astype(float), np.where(seen, sizes, 0.0), np.arange(len(sizes) + 1)

    def cells(counts: IntArray) -> FloatArray:
        weights, drawn = counts.astype(float), np.flatnonzero(counts)
        product = np.zeros((sizes.shape[1],) * 2)
        for start in range(0, len(drawn), BLOCK):
            rows = drawn[start : start + BLOCK]
            size = filled.take(rows, axis=0)
            size *= np.sqrt(weights[rows])[:, None]
            product += size.T @ size
        total = (csc_array((weights, pattern, firms), shape=(len(present), len(sizes))) @ filled).T @ present
        count = present.T * np.bincount(pattern, weights) @ present
        return _covariances(count, total, product)[1][moments.age, moments.earlier_age]

    return cells


def with_sampling_covariance(moments: Autocovariances, sizes: FloatArray) -> Autocovariances:
    """Adds V / N of section 5.1.1, from each firm's influence on each cell. Nothing is assumed normal."""
    age, earlier = moments.age, moments.earlier_age
    _, mean, _ = _pairwise(sizes)
    total = np.zeros((len(age), len(age)))
    for _, size, seen in _blocks(sizes):
        size, seen = np.ascontiguousarray(size.T), np.ascontiguousarray(seen.T)
        influence = (size[age] - mean[age, earlier, None]) * (size[earlier] - mean[earlier, age, None])
        influence -= moments.value[:, None]
        influence *= seen[age] & seen[earlier]
        total += influence @ influence.T
    return replace(moments, sampling_covariance=total / np.outer(moments.n_firms - 1, moments.n_firms - 1))


def _blocks(sizes: FloatArray) -> Iterator[tuple[slice, FloatArray, BoolArray]]:
    for start in range(0, len(sizes), BLOCK):
        rows = slice(start, start + BLOCK)
        seen = ~np.isnan(sizes[rows])
        yield rows, sizes[rows] if seen.all() else np.where(seen, sizes[rows], 0.0), seen


def _pairwise(sizes: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """At [a, h], over the firms seen at both ages: their number, their mean at age a, and the covariance."""
    count, total, product = np.zeros((3, sizes.shape[1], sizes.shape[1]))
    for _, size, seen in _blocks(sizes):
        if seen.all():
            count += len(size)
            total += (np.ones(len(size)) @ size)[:, None]
            product += size.T @ size
            continue
        present = seen.astype(float)
        count += present.T @ present
        total += size.T @ present
        product += size.T @ size
    return count, *_covariances(count, total, product)


def _covariances(count: FloatArray, total: FloatArray, product: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The means and the covariances, from the sums."""
    usable = np.where(count >= 2, count, np.nan)
    mean = total / usable
    return mean, (product - mean * total.T) / (usable - 1)
