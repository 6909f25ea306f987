"""Industry-by-year effects, for a group that pools industries. The paper fits each industry apart.

The mean of an industry's firms in a year would move with every entry and exit, and pass that on to the others as
innovations. So an effect's yearly change is taken from the firms seen in both years, and its level from firms when
they are first seen, before exit has selected them. Both are relative to the whole group, whose year effects stay in
the model.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.firms import firm_codes, run_starts

FEWEST_FOR_AN_EFFECT = 10
"""The fewest firms from which an industry effect is estimated. A smaller industry's difference stays in the data.

Subtracting the mean of n firms also removes 1 / n of their variance, which is too much when n is small.
"""


def _means(values: FloatArray, cells: IntArray, count: int, fewest: int = 1) -> FloatArray:
    """The mean in each cell; NaN in one with too few values."""
    firms = np.bincount(cells, minlength=count)
    return np.bincount(cells, values, count) / np.where(firms >= fewest, firms, np.nan)


def _effects(
    values: FloatArray,
    firm: IntArray,
    is_next_year: BoolArray,
    cell: IntArray,
    pairs: IntArray,
    shape: tuple[int, int, int],
) -> FloatArray:
    """Estimate the effect in each cell of industry, kind of firm (born in the sample or not) and year.

    The rows are sorted by firm and year. `pairs` counts the rows in each cell, leaving out the sample's very first row.
    """
    growth = np.diff(values)
    is_yearly = is_next_year & np.isfinite(growth)
    growth[~is_yearly] = 0.0
    cells = math.prod(shape)
    firms = (pairs - np.bincount(cell[1:][~is_yearly], minlength=cells)).reshape(shape).sum(axis=1)
    sums = np.bincount(cell[1:], growth, cells).reshape(shape).sum(axis=1)
    common = sums.sum(axis=0) / np.maximum(firms.sum(axis=0), 1)
    path = np.where(firms >= FEWEST_FOR_AN_EFFECT, sums / np.maximum(firms, 1) - common, 0.0).cumsum(axis=1)

    after_no_value = np.flatnonzero(np.isfinite(values) & np.r_[True, ~is_yearly])
    first = after_no_value[np.diff(firm[after_no_value], prepend=-1) != 0]
    industry, born, year = np.unravel_index(cell[first], shape)
    gap = values[first] - path[industry, year] - common.cumsum()[year]
    gap -= _means(gap, born, 2)[born]
    of_all = np.nan_to_num(_means(gap, industry, shape[0], FEWEST_FOR_AN_EFFECT))
    of_kind = _means(gap, 2 * industry + born, 2 * shape[0], FEWEST_FOR_AN_EFFECT).reshape(-1, 2)
    return (path[:, None, :] + np.where(np.isnan(of_kind), of_all[:, None], of_kind)[:, :, None]).ravel()


def industry_sizes(rows: pd.DataFrame) -> IntArray:
    """The number of firms in each industry. The array is empty if the sample has no industries, or only one."""
    if "industry" not in rows:
        return np.arange(0)
    sizes = np.bincount(pd.factorize(rows["industry"].array[run_starts(firm_codes(rows))])[0])
    return sizes if len(sizes) > 1 else np.arange(0)


def net_of_industries(rows: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """A group's sample with these columns less their industry-by-year effects."""
    if not len(industry_sizes(rows)):
        return rows
    year, (industry, names) = rows["year"].to_numpy(dtype=np.int32), pd.factorize(rows["industry"])
    firm, shape = firm_codes(rows).astype(np.int32), (len(names), 2, int(np.ptp(year)) + 1)
    cell = np.ravel_multi_index((industry, rows["born"].to_numpy(dtype=np.int8), year - year.min()), shape)
    del industry  # as large as a measure
    is_next_year = (np.diff(firm) == 0) & (np.diff(year) == 1)
    net, pairs = rows.copy(deep=False), np.bincount(cell[1:], minlength=math.prod(shape))
    for name in columns:
        values = rows[name].to_numpy(dtype=float)
        effects = _effects(values, firm, is_next_year, cell, pairs, shape)[cell]
        net[name] = pd.Series(np.subtract(values, effects, out=effects), rows.index, copy=False)
    return net
