"""A matrix of regressors whose dummies are kept as codes, so that memory does not grow with their number."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Design:
    """X: the `numeric` columns, then a dummy for every level of every factor. Codes count from zero.

    It needs one factor at least, which supplies the constant.
    """

    numeric: tuple[FloatArray, ...]
    factors: tuple[IntArray, ...]

    @cached_property
    def blocks(self) -> list[slice]:
        """The columns of each factor."""
        edges = np.cumsum([len(self.numeric), *(codes.max() + 1 for codes in self.factors)])
        return [slice(start, stop) for start, stop in pairwise(edges)]

    @property
    def width(self) -> int:
        return int(self.blocks[-1].stop)

    def times(self, coefficients: FloatArray) -> FloatArray:
        """X b."""
        total = np.zeros(len(self.factors[0]))
        for column, coefficient in zip(self.numeric, coefficients, strict=False):
            total += coefficient * column
        for codes, block in zip(self.factors, self.blocks, strict=True):
            total += coefficients[block][codes]
        return total

    def cross(self, values: FloatArray) -> FloatArray:
        """X' z."""
        numeric = [column @ values for column in self.numeric]
        return np.concatenate([numeric, *(np.bincount(codes, values) for codes in self.factors)])

    def gram(self, weights: FloatArray) -> FloatArray:
        """X' diag(w) X."""
        gram = np.zeros((self.width, self.width))
        for position, column in enumerate(self.numeric):
            gram[position] = gram[:, position] = self.cross(weights * column)
        factors = list(zip(self.factors, self.blocks, strict=True))
        for codes, block in factors:
            gram[block, block] = np.diag(np.bincount(codes, weights))
        for (row_codes, rows), (column_codes, columns) in combinations(factors, 2):
            height, width = gram[rows, columns].shape
            cells = np.bincount(row_codes * width + column_codes, weights, height * width).reshape(height, width)
            gram[rows, columns], gram[columns, rows] = cells, cells.T
        return gram
