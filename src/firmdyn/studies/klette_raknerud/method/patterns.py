"""The one pass over the firms. Afterwards, the cost of the likelihood depends on the patterns and not on the firms.

A pattern is the ages at which a firm is seen, and whether it was born in the sample: firms that share one share a
covariance matrix. A cell is a pattern with its calendar years: firms that share one share a mean as well. The data
then enter only through each cell's mean and each pattern's cross-products about its cells' means.

The fit sums the Helmert-transformed series, and the Kalman filter of the ECM algorithm works on those sums. Year
effects and the closed form of the likelihood are simpler in calendar time, so the sums are also kept in that form.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.numerics.compiling import compiled
from firmdyn.panel.firms import firm_codes, run_starts
from firmdyn.panel.helmert import helmert_matrix
from firmdyn.studies.klette_raknerud.model import Parameters
from firmdyn.studies.klette_raknerud.sample import LAG

FIRMS_AT_A_TIME = 1024
"""So that a pass over the firms stays in the processor's cache."""
_orthonormal_helmert = cache(partial(helmert_matrix, orthonormal=True))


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
    columns: Sequence[FloatArray | None]
    """The sample's own measures, and then lagged capital or None. They are not copied."""
    lag_mean: float
    is_transformed: bool = False
    """Whether the columns hold Helmert-transformed values, and not those of calendar years."""

    def values(self, firms: IntArray | slice = slice(None)) -> FloatArray:
        """Firms by steps by variables: the measures, then lagged capital about its mean (0 if the model has none)."""
        values = np.stack(self._variables(firms), axis=2)
        values[:, :, -1] -= self.lag_mean  # or capital's coefficient is nearly collinear with the year effects
        return values

    def _variables(self, firms: IntArray | slice) -> list[FloatArray]:
        rows = self.rows[firms].astype(np.intp)
        return [np.zeros(rows.shape) if column is None else column[rows] for column in self.columns]

    @cached_property
    def origins(self) -> FloatArray:
        """Cells by variables by steps: the sample's values for the first firm of each cell."""
        return np.stack(self._variables(np.searchsorted(self.firm_cell, np.arange(len(self.cell_pattern)))), axis=1)

    @cached_property
    def walk_axes(self) -> tuple[FloatArray, FloatArray]:
        """The eigenvalues of the likelihood's K for each pattern, and its eigenvectors as rows."""
        eigenvalues, vectors = np.linalg.eigh(np.minimum(self.ages[:, :, None], self.ages[:, None, :]) + 1)
        return eigenvalues, np.ascontiguousarray(vectors.mT)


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
    transformed: tuple[FloatArray, FloatArray] | None = None
    """The same means and cross-products for the Helmert-transformed series, if those were what was summed."""

    @cached_property
    def _helmert(self) -> tuple[FloatArray, FloatArray]:
        return self.transformed or _turned(_helmert_of(self.block), self.cell_means, self.within)

    def by_pattern(self, values: FloatArray) -> FloatArray:
        """The sum over firms, for each pattern, of something that is given for each cell."""
        weighted, patterns = values * self.cell_counts.reshape(-1, *[1] * (values.ndim - 1)), len(self.block.ages)
        if len(weighted) == patterns:
            return weighted
        return np.add.reduceat(weighted, np.searchsorted(self.block.cell_pattern, np.arange(patterns)))

    @cached_property
    def counts(self) -> FloatArray:
        """The firms in each pattern."""
        return np.asarray(np.bincount(self.block.cell_pattern, weights=self.cell_counts), dtype=np.float64)

    def residual_means(self, parameters: Parameters) -> FloatArray:
        """Each cell's mean of v + a + e, with the incumbents' mean taken out."""
        return residuals(self.block, self.cell_means, np.arange(len(self.cell_counts)), parameters)

    def products(self, parameters: Parameters) -> FloatArray:
        """For each pattern, the sum of x x', where x holds each step's residuals and lagged capital."""
        means = np.dstack([self.residual_means(parameters), self.cell_means[:, :, -1]])
        return self._products(means, self.within, parameters)

    def helmert_residuals(self, parameters: Parameters) -> tuple[FloatArray, FloatArray]:
        """For the Helmert-transformed residuals and lagged capital: each cell's means, and each pattern's products."""
        values, within = self._helmert
        expected = _helmert_of(self.block) @ _expected(self.block, parameters)
        means = np.dstack([values[:, :, :-1] - values[:, :, -1:] * parameters.capital - expected, values[:, :, -1]])
        return means, self._products(means, within, parameters)

    def _products(self, means: FloatArray, within: FloatArray, parameters: Parameters) -> FloatArray:
        patterns, steps = self.block.ages.shape
        width = len(parameters.capital) + 1
        net = np.eye(width)
        net[:-1, -1] = -parameters.capital
        half = (within.reshape(-1, width) @ net.T).reshape(patterns * steps, width, -1)
        means = means.reshape(-1, steps * width)
        return (net @ half).reshape(within.shape) + self.by_pattern(means[:, :, None] * means[:, None, :])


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


def _helmert_of(block: Block) -> FloatArray:
    return _orthonormal_helmert(block.ages.shape[1])


def _turned(matrix: FloatArray, means: FloatArray, within: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A block's means and cross-products after each firm's series has been multiplied by the matrix."""
    by_step = len(within), len(matrix), -1
    half = (matrix @ within.reshape(by_step)).reshape(within.shape)
    return matrix @ means, (matrix @ half.mT.reshape(by_step)).reshape(within.shape)


def _expected(block: Block, parameters: Parameters) -> FloatArray:
    """For each cell and year, the year effect plus the incumbents' mean."""
    incumbent = ~block.born[block.cell_pattern]
    return parameters.year_effects[block.cell_years] + incumbent[:, None, None] * parameters.incumbent_mean


def residuals(block: Block, values: FloatArray, cells: IntArray, parameters: Parameters) -> FloatArray:
    """The measures less capital's effect, the year effect and the incumbents' mean, for series in these cells."""
    return values[:, :, :-1] - values[:, :, -1:] * parameters.capital - _expected(block, parameters)[cells]


def _number_rows(table: IntArray) -> tuple[IntArray, IntArray]:
    """For each row the number of its kind, and for each kind its first row."""
    order = np.lexsort(table.T[::-1])
    is_new = np.r_[True, np.diff(table[order], axis=0).any(axis=1)]
    kinds = np.empty(len(table), dtype=np.int64)
    kinds[order] = np.cumsum(is_new) - 1
    return kinds, order[is_new]


def arrange(sample: pd.DataFrame, measures: Sequence[str], *, capital: bool, is_transformed: bool = False) -> Series:
    """Sort a group's sample, whose rows are in order of firm and year, into blocks."""
    lag = sample[LAG].to_numpy() if capital else None
    columns = [*(sample[name].to_numpy() for name in measures), lag]
    is_usable = np.all([np.isfinite(column) for column in columns if column is not None], axis=0)
    if not is_usable.any():
        raise EstimationError(Status.TOO_FEW_FIRMS.because("no year has both the measures and lagged capital"))
    lag_mean = 0.0 if lag is None or is_transformed else float(lag[is_usable].mean())
    year, born = sample["year"].to_numpy(dtype=np.int16), sample["born"].to_numpy()
    years, age = np.sort(pd.unique(year[is_usable])).astype(np.int64), sample["age"].to_numpy()
    ends = np.bincount(firm_codes(sample)).cumsum()
    lengths = np.add.reduceat(is_usable, np.r_[0, ends[:-1]], dtype=np.int16).astype(np.int64)
    usable, starts = np.arange(len(sample), dtype=np.int32)[is_usable], lengths.cumsum() - lengths
    is_final = np.zeros(len(sample), dtype=bool)
    is_final[ends - 1] = sample["survivor"].to_numpy()[ends - 1]

    blocks = []
    for length in np.unique(lengths[lengths > 0]):
        firms = np.flatnonzero(lengths == length)
        rows = sliding_window_view(usable, length)[starts[firms]]
        is_born, seen = born[rows[:, 0]], year[rows]
        ages = seen - seen[:, :1] + np.where(is_born, age[rows[:, 0]], 0).astype(np.int16)[:, None]
        flags = np.column_stack([is_born, is_born & is_final[rows[:, -1]]])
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
                firms=firms[order],
                rows=rows[order],
                columns=columns,
                lag_mean=lag_mean,
                is_transformed=is_transformed,
            )
        )
    return Series(blocks, list(measures), capital, years, len(lengths))


def runs(kinds: IntArray) -> Iterator[tuple[int, slice]]:
    """Each kind in a sorted array, and where it lies."""
    edges = [*run_starts(kinds).tolist(), len(kinds)]
    return ((int(kinds[start]), slice(start, stop)) for start, stop in pairwise(edges))


@compiled()
def _fill(
    column: FloatArray,
    rows: IntArray,
    firms: IntArray,
    cells: IntArray,
    roots: FloatArray,
    origins: FloatArray,
    variable: int,
    out: FloatArray,
    sums: FloatArray,
) -> None:
    """One variable of `out`: each firm's values less its cell's origin, times the root of its weight.

    They are also added to the cell's `sums`, with the whole weight.
    """
    for i in range(len(firms)):
        firm = np.uint64(firms[i])
        for step in range(rows.shape[1]):
            out[i, variable, step] = column[np.uint32(rows[firm, step])]
    for i in range(len(firms)):
        cell, root = np.uint64(cells[i]), roots[i]
        for step in range(rows.shape[1]):
            out[i, variable, step] = value = (out[i, variable, step] - origins[cell, variable, step]) * root
            sums[cell, variable, step] += root * value


def _summarise_block(block: Block, weights: FloatArray) -> BlockMoments:
    """One pass, in which each firm is measured from the first of its cell, so that little cancels."""
    drawn, origins, (patterns, steps) = np.flatnonzero(weights), block.origins, block.ages.shape
    cells, variables = origins.shape[:2]
    filled, sums = np.zeros((min(len(drawn), FIRMS_AT_A_TIME), variables, steps)), np.zeros_like(origins)
    within = np.zeros((patterns, variables * steps, variables * steps))
    for start in range(0, len(drawn), FIRMS_AT_A_TIME):
        firms = drawn[start : start + FIRMS_AT_A_TIME]
        cell, root = block.firm_cell[firms], np.sqrt(weights[firms])
        for variable, column in enumerate(block.columns):
            if column is not None:
                _fill(column, block.rows, firms, cell, root, origins, variable, filled, sums)
        shifted = filled[: len(firms)].reshape(len(firms), -1)
        for kind, part in runs(block.cell_pattern[cell]):
            within[kind] += shifted[part].T @ shifted[part]

    counts = np.bincount(block.firm_cell, weights, cells).astype(np.float64)
    shifts = sums / np.maximum(counts, 1)[:, None, None]
    for kind, part in runs(block.cell_pattern):
        within[kind] -= sums.reshape(cells, -1)[part].T @ shifts.reshape(cells, -1)[part]
    by_step = within.reshape(patterns, variables, steps, variables, steps).transpose(0, 2, 1, 4, 3)
    means = np.ascontiguousarray((origins + shifts).mT)
    means[:, :, -1] -= block.lag_mean
    summed = means, by_step.reshape(within.shape)
    if block.is_transformed:
        return BlockMoments(block, counts, *_turned(_helmert_of(block).T, *summed), transformed=summed)
    return BlockMoments(block, counts, *summed)


def summarise(series: Series, counts: IntArray | None = None) -> Moments:
    """The sufficient statistics, with each firm counted as often as `counts` says."""
    weights = np.ones(series.n_sample_firms) if counts is None else counts.astype(np.float64)
    parts = [_summarise_block(block, weights[block.firms]) for block in series.blocks]
    return Moments(parts, series.measures, series.has_capital, series.years)
