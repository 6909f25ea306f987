"""The one pass over the firms. Afterwards, the cost of the likelihood depends on the patterns and not on the firms.

A pattern is the ages at which a firm is seen, and whether it was born in the sample: firms that share one share a
covariance matrix. A cell is a pattern with its calendar years: firms that share one share a mean as well. The data
then enter only through each cell's mean and each pattern's cross-products about its cells' means.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from firmdyn.arrays import BoolArray, FloatArray, IntArray
from firmdyn.errors import EstimationError
from firmdyn.panel.cohorts import firm_codes
from firmdyn.studies.klette_raknerud.model import Parameters
from firmdyn.studies.klette_raknerud.sample import LAG


@dataclass(frozen=True)
class Block:
    """The firms that are seen equally often, sorted by pattern and cell."""

    ages: FloatArray
    """Patterns by steps."""
    born: BoolArray
    """For each pattern."""
    survivor: BoolArray
    """For each pattern: whether its last step is the panel's last year."""
    cell_pattern: IntArray
    cell_years: IntArray
    """Cells by steps: positions in `Series.years`."""
    firm_cell: IntArray
    firms: IntArray
    """Each firm's number in the sample, which is its place in a vector of bootstrap counts."""
    rows: IntArray
    """Firms by steps: positions in the sample."""
    values: FloatArray
    """Firms by steps by variables: the measures, then lagged capital about its mean (0 where the model has none)."""


@dataclass(frozen=True)
class Series:
    """A group's sample, arranged by pattern."""

    blocks: list[Block]
    measures: list[str]
    has_capital: bool
    years: IntArray
    n_sample_firms: int


@dataclass(frozen=True)
class BlockMoments:
    """The sufficient statistics of a block."""

    block: Block
    cell_counts: FloatArray
    cell_means: FloatArray
    """Cells by steps by variables."""
    within: FloatArray
    """For each pattern, the cross-products of the firms' flattened values about their cells' means."""

    def by_pattern(self, values: FloatArray) -> FloatArray:
        """The sum over firms, for each pattern, of something that is given for each cell."""
        starts = np.searchsorted(self.block.cell_pattern, np.arange(len(self.block.ages)))
        return np.add.reduceat(values * self.cell_counts.reshape(-1, *[1] * (values.ndim - 1)), starts)

    @cached_property
    def counts(self) -> FloatArray:
        """The firms in each pattern."""
        return np.asarray(np.bincount(self.block.cell_pattern, weights=self.cell_counts), dtype=np.float64)

    def residual_means(self, parameters: Parameters) -> FloatArray:
        """Each cell's mean of v + a + e, with the incumbents' mean taken out."""
        return residuals(self.block, self.cell_means, np.arange(len(self.cell_counts)), parameters)

    def products(self, parameters: Parameters) -> FloatArray:
        """For each pattern, the sum of x x', where x holds each step's residuals and lagged capital."""
        patterns, steps = self.block.ages.shape
        width = len(parameters.capital) + 1
        net = np.eye(width)
        net[:-1, -1] = -parameters.capital
        half = (self.within.reshape(-1, width) @ net.T).reshape(patterns * steps, width, -1)
        means = np.dstack([self.residual_means(parameters), self.cell_means[:, :, -1]]).reshape(-1, steps * width)
        return (net @ half).reshape(self.within.shape) + self.by_pattern(means[:, :, None] * means[:, None, :])


@dataclass(frozen=True)
class Moments:
    """All that the estimator needs to know of a sample."""

    blocks: list[BlockMoments]
    measures: list[str]
    has_capital: bool
    years: IntArray

    def firms(self, *, born: bool | None = None) -> float:
        return float(sum(part.counts[(part.block.born == born) | (born is None)].sum() for part in self.blocks))

    def year_counts(self) -> FloatArray:
        return self.by_year([np.ones((*part.block.cell_years.shape, 1)) for part in self.blocks])[:, 0]

    def by_year(self, values: Sequence[FloatArray]) -> FloatArray:
        """The sum over firms, for each year, of a vector that each block gives for each cell and step."""
        total = np.zeros((len(self.years), values[0].shape[-1]))
        for part, value in zip(self.blocks, values, strict=True):
            np.add.at(total, part.block.cell_years, value * part.cell_counts[:, None, None])
        return total


def residuals(block: Block, values: FloatArray, cells: IntArray, parameters: Parameters) -> FloatArray:
    """The measures less capital's effect, the year effect and the incumbents' mean, for series in these cells."""
    incumbent = ~block.born[block.cell_pattern]
    expected = parameters.year_effects[block.cell_years] + incumbent[:, None, None] * parameters.incumbent_mean
    return values[:, :, :-1] - values[:, :, -1:] * parameters.capital - expected[cells]


def _number_rows(table: IntArray) -> tuple[IntArray, IntArray]:
    """For each row the number of its kind, and for each kind its first row."""
    order = np.lexsort(table.T[::-1])
    is_new = np.r_[True, np.diff(table[order], axis=0).any(axis=1)]
    kinds = np.empty(len(table), dtype=np.int64)
    kinds[order] = np.cumsum(is_new) - 1
    return kinds, order[is_new]


def arrange(sample: pd.DataFrame, measures: Sequence[str], *, capital: bool) -> Series:
    """Sort a group's sample, whose rows are in order of firm and year, into blocks."""
    lag = sample[LAG].to_numpy() if capital else np.zeros(len(sample))
    values = np.column_stack([sample[list(measures)].to_numpy(), lag])
    codes, year, born = firm_codes(sample), sample["year"].to_numpy(), sample["born"].to_numpy()
    usable = np.flatnonzero(np.isfinite(values).all(axis=1))
    if not len(usable):
        raise EstimationError("too few firms: no year has both the measures and lagged capital")
    values[:, -1] -= values[usable, -1].mean()  # or capital's coefficient is nearly collinear with the year effects
    years = np.unique(year[usable])
    firms, starts, lengths = np.unique(codes[usable], return_index=True, return_counts=True)
    is_last = np.r_[np.diff(codes) != 0, True]
    final, age = sample["survivor"].to_numpy() & is_last, sample["age"].to_numpy()

    blocks = []
    for length in np.unique(lengths):
        rows = usable[starts[lengths == length, None] + np.arange(length)]
        is_born, seen = born[rows[:, 0]], year[rows]
        ages = np.where(is_born[:, None], age[rows], seen - seen[:, :1]).astype(np.int64)
        flags = np.column_stack([is_born, is_born & final[rows[:, -1]]])
        pattern, first_of_pattern = _number_rows(np.column_stack([flags, ages]))
        cell, first_of_cell = _number_rows(np.column_stack([pattern, seen[:, 0]]))
        order = np.argsort(cell, kind="stable")
        blocks.append(
            Block(
                ages=ages[first_of_pattern].astype(np.float64),
                born=flags[first_of_pattern, 0],
                survivor=flags[first_of_pattern, 1],
                cell_pattern=pattern[first_of_cell],
                cell_years=np.searchsorted(years, seen[first_of_cell]),
                firm_cell=cell[order],
                firms=firms[lengths == length][order],
                rows=rows[order],
                values=values[rows[order]],
            )
        )
    return Series(blocks, list(measures), capital, years, int(codes.max()) + 1)


def pattern_slices(block: Block) -> list[slice]:
    """Where each pattern's firms lie in the block."""
    edges = np.searchsorted(block.cell_pattern[block.firm_cell], np.arange(len(block.ages) + 1))
    return list(map(slice, edges[:-1], edges[1:]))


def summarise(series: Series, counts: IntArray | None = None) -> Moments:
    """The sufficient statistics, with each firm counted as often as `counts` says."""
    parts = []
    for block in series.blocks:
        weights = np.ones(len(block.firms)) if counts is None else counts[block.firms].astype(np.float64)
        flat = block.values.reshape(len(weights), -1)
        starts = np.searchsorted(block.firm_cell, np.arange(len(block.cell_pattern)))
        cell_counts = np.add.reduceat(weights, starts)
        means = np.add.reduceat(flat * weights[:, None], starts) / np.maximum(cell_counts, 1)[:, None]
        centred = (flat - means[block.firm_cell]) * np.sqrt(weights)[:, None]
        within = np.stack([centred[firms].T @ centred[firms] for firms in pattern_slices(block)])
        parts.append(BlockMoments(block, cell_counts, means.reshape(-1, *block.values.shape[1:]), within))
    return Moments(parts, series.measures, series.has_capital, series.years)
