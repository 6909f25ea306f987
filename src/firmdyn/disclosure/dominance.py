"""Measures of how far the largest firms dominate a total, for the disclosure rules."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from firmdyn.core.arrays import FloatArray


def top_two_share(sizes: ArrayLike) -> float:
    """The share of the two largest in the total. `sizes` are in levels, one for each firm; signs are ignored."""
    values = np.abs(np.asarray(sizes, dtype=float))
    values = values[np.isfinite(values)]
    if not (total := values.sum()) > 0:
        return 0.0
    place = values.argmax()
    largest, values[place] = values[place], 0.0
    return float((largest + values.max()) / total)


class Dominance(NamedTuple):
    """How far the largest firms dominate one total. The defaults describe a total that no firm dominates."""

    top_two_share: float = 0.0
    largest_share: float = 0.0
    """The n largest firms' share of the total, for the (n, k) rule."""
    rest_over_largest: float = math.inf
    """The sum of all but the two largest firms, divided by the largest, for the p% rule.

    This is the relative error that the second largest firm would make if it estimated the largest from the total.
    """

    @classmethod
    def of(cls, sizes: FloatArray, largest: int) -> "Dominance":
        """Measure the dominance in `sizes`, which has one value for each firm and no negative value."""
        total, count = float(sizes.sum()), max(largest, 2)
        if not total > 0:
            return cls()
        top = np.sort(np.partition(sizes, max(len(sizes) - count, 0))[-count:])[::-1]
        two = float(top[:2].sum())
        return cls(two / total, float(top[:largest].sum()) / total, (total - two) / float(top[0]))

    def worst(self, other: "Dominance") -> "Dominance":
        return Dominance(max(self[0], other[0]), max(self[1], other[1]), min(self[2], other[2]))
