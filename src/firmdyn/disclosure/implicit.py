"""Implicit samples: the sets of rows whose sum follows from sums that are released.

Write each set as a vector of zeros and ones over the rows. What can be had by adding and subtracting released sums is
the span of their vectors. A new set adds one direction to that span: its residual r from a regression on the others.
The sets that it gives away are looked for among

- its difference from each released set that it contains, lies in, or mostly shares;
- its difference from the nearest whole-number combination, such as a total less its parts;
- the positive and the negative part of r, which are the two sides of a cell that the new set splits;
- each piece of the Venn diagram that r could single out.

Rows that lie in the same sets are one piece, so the algebra does not grow with the panel.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.options.disclosure import Disclosure
from firmdyn.disclosure.dominance import Dominance
from firmdyn.disclosure.evidence import failed_rule, firm_totals

ZERO = 1e-6
_DENSE, _PIECES_AT_ONCE = 0.1, 4096
"""Where the sets hold over a tenth of the pieces on average, a product of dense matrices is the faster."""


@dataclass(frozen=True)
class Leak:
    rule: str
    firms: int
    others: Sequence[int]
    """The released sets that must be combined with the new one to obtain the implicit sample."""


def _distinct(labels: IntArray, count: int) -> IntArray:
    """The labels that occur, in ascending order. All are below `count`."""
    occurs = np.zeros(count, dtype=bool)
    occurs[labels] = True
    return np.flatnonzero(occurs)


def _pieces(sets: Sequence[Callable[[], IntArray]], size: int) -> tuple[IntArray, IntArray, sparse.csr_array]:
    """Split the rows into pieces, each holding the rows that belong to exactly the same sets.

    Returns the rows ordered by piece, the start of each piece, and which pieces each set contains.
    """
    label, count = np.zeros(size, dtype=np.int32), 1
    for members in sets:
        rows = members().astype(np.intp)
        earlier = label.take(rows)
        distinct, renamed = _distinct(earlier, count), np.empty(count, dtype=np.int32)
        renamed[distinct] = np.arange(count, count + len(distinct))
        label[rows], count = renamed.take(earlier), count + len(distinct)
    used = np.flatnonzero(label).astype(np.int32)
    piece, distinct = pd.factorize(label[used])
    label[used] = piece
    has = [_distinct(label.take(members()), len(distinct)).astype(np.int32) for members in sets]
    ends = np.cumsum([0, *map(len, has)])
    ends = ends.astype(np.int32) if ends[-1] < 1 << 31 else ends  # or SciPy would widen the pieces' numbers too
    marks = np.ones(ends[-1], dtype=bool)
    incidence = sparse.csr_array((marks, np.concatenate(has), ends), shape=(len(sets), len(distinct)))
    order = np.argsort(piece.astype(np.min_scalar_type(len(distinct))), kind="stable")
    return used[order], np.r_[0, np.bincount(piece).cumsum()], incidence


def _overlaps(sets: sparse.csr_array, weights: FloatArray) -> sparse.csr_array:
    """The number of rows that each two sets share. `weights` are the pieces' numbers of rows."""
    if sets.nnz < _DENSE * sets.shape[0] * sets.shape[1]:
        return sparse.csr_array((sets * weights).tocsr() @ sets.T)
    shared, by_piece = np.zeros((sets.shape[0], sets.shape[0])), sets.tocsc()
    for first in range(0, len(weights), _PIECES_AT_ONCE):
        part = by_piece[:, first : first + _PIECES_AT_ONCE].toarray().astype(float)
        shared += (part * weights[first : first + _PIECES_AT_ONCE]) @ part.T
    return sparse.csr_array(shared)


class Span:
    """Sets of rows over which one kind of value is summed, and those of them that have been released."""

    def __init__(
        self,
        sets: Sequence[Callable[[], IntArray]],
        firm: IntArray,
        values: Callable[[IntArray], FloatArray] | None,
        rules: Disclosure,
    ) -> None:
        """Start with no set released.

        `firm` gives each row's firm, in ascending order. `values` gives the rows' sizes, and is left out where only
        counts are released.
        """
        self._firm, self._values, self._rules = firm, values, rules
        self._rows, self._starts, self._sets = _pieces(sets, len(firm))
        self._weights = np.diff(self._starts).astype(float)
        self._overlap = _overlaps(self._sets, self._weights)
        self._sizes = self._overlap.diagonal()
        self._released, self._independent = np.zeros((2, len(sets)), dtype=bool)
        self._cluster, self._adds_direction = np.arange(len(sets)), np.ones(len(sets), dtype=bool)
        owner = firm[self._rows]
        self._most_rows = np.bincount(owner).max()
        sizes = values(self._rows) if values else np.zeros(len(owner))
        self._totals = np.add.reduceat(sizes, self._starts[:-1])
        self._ceilings = np.maximum.reduceat(np.bincount(owner, sizes)[owner], self._starts[:-1])

    def _is_surely_safe(self, pieces: IntArray) -> bool:
        """Whether bounds from the pieces' totals show that they pass every rule, without a look at single rows."""
        rules, total, ceiling = self._rules, self._totals[pieces].sum(), self._ceilings[pieces].max()
        is_spread = rules.largest * ceiling < rules.top_two_share * total > (2 + rules.p_percent / 100) * ceiling
        is_spread = is_spread and (rules._counts_zeros or total > rules.min_firms * ceiling)
        return bool(self._weights[pieces].sum() >= rules.min_firms * self._most_rows and (is_spread or not total))

    def _judge(self, pieces: IntArray) -> tuple[str, int]:
        """Return the rule that the union of these pieces fails, or "", and its number of firms if they were counted."""
        if not len(pieces) or self._is_surely_safe(pieces):
            return "", 0
        lengths = np.diff(self._starts)[pieces]
        places = np.repeat(self._starts[pieces] - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())
        rows = np.sort(self._rows[places])
        totals = firm_totals(self._firm[rows], self._values(rows) if self._values else np.zeros(len(rows)))
        firms = len(totals) if self._rules._counts_zeros else int(np.count_nonzero(totals)) or len(totals)
        return failed_rule(firms, Dominance.of(totals, self._rules.largest), self._rules), firms

    def _of(self, number: int) -> IntArray:
        return self._sets.indices[self._sets.indptr[number] : self._sets.indptr[number + 1]]

    def _neighbours(self, new: int) -> tuple[IntArray, FloatArray]:
        """Return the released sets that overlap the new set, and the number of rows in each overlap."""
        row = slice(self._overlap.indptr[new], self._overlap.indptr[new + 1])
        others, shared = self._overlap.indices[row], self._overlap.data[row]
        return others[self._released[others]], shared[self._released[others]]

    def _combinations(self, new: int, neighbours: IntArray) -> Iterator[Leak]:
        members = np.flatnonzero(self._independent & np.isin(self._cluster, self._cluster[neighbours]))
        sets, solve = self._sets[members].astype(float), splu(self._overlap[members][:, members].tocsc()).solve

        def regress(pieces: IntArray | BoolArray) -> tuple[FloatArray, FloatArray]:
            vector = np.zeros(len(self._weights))
            vector[pieces] = 1
            coefficients = solve(sets @ (vector * self._weights))
            return coefficients, vector - sets.T @ coefficients

        coefficients, residual = regress(self._of(new))
        self._adds_direction[new] = np.abs(residual).max() > ZERO
        if not self._adds_direction[new]:
            return
        nearest = np.abs(residual + sets.T @ (coefficients - coefficients.round())) > 0.5
        rule, firms = self._judge(np.flatnonzero(nearest))
        if rule:
            yield Leak(rule, firms, members[coefficients.round() != 0].tolist())
        length = self._weights @ residual**2
        sides = [residual > max(residual.max() / 2, ZERO), residual < min(residual.min() / 2, -ZERO)]
        single = np.flatnonzero(self._weights * np.abs(residual) > length / 2)
        for pieces in [*map(np.flatnonzero, sides), *single[:, None]]:
            rule, firms = self._judge(pieces)
            if rule:
                own, rest = regress(pieces)
                weight = (self._weights * rest) @ residual / length
                if abs(weight) > ZERO and np.abs(rest - weight * residual).max() < ZERO:
                    yield Leak(rule, firms, members[np.abs(own - weight * coefficients) > ZERO].tolist())

    def leak(self, new: int) -> Leak | None:
        """An implicit sample that would fail a rule if this set were released too."""
        neighbours, shared = self._neighbours(new)
        if self._released[new] or not len(neighbours):
            return None
        apart = self._sizes[neighbours] + self._sizes[new] - 2 * shared
        if not apart.all():
            self._adds_direction[new] = False
            return None
        is_in_new = np.zeros(len(self._weights), dtype=bool)
        is_in_new[self._of(new)] = True
        for other in np.sort(neighbours[apart < np.maximum(self._sizes[neighbours], self._sizes[new])]):
            is_in_one = is_in_new.copy()
            is_in_one[self._of(other)] ^= True
            rule, firms = self._judge(np.flatnonzero(is_in_one))
            if rule:
                return Leak(rule, firms, [other])
        return next(self._combinations(new, neighbours), None)

    def release(self, new: int) -> None:
        """Record the set as released. Call this only after `leak` has found no implicit sample."""
        if not self._released[new] and self._sizes[new]:
            self._cluster[np.isin(self._cluster, self._cluster[self._neighbours(new)[0]])] = self._cluster[new]
            self._released[new], self._independent[new] = True, self._adds_direction[new]
