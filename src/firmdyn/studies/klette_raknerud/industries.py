"""Industry-by-year effects, for a group that pools industries. The paper fits each industry apart.

The mean of an industry's firms in a year would move with every entry and exit, and pass that on to the others as
innovations. So an effect's yearly change is taken from the firms seen in both years, and its level from firms when
they are first seen, before exit has selected them. Both are relative to the whole group, whose year effects stay in
the model.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.arrays import FloatArray, IntArray
from firmdyn.panel.cohorts import firm_codes

FEWEST_FOR_AN_EFFECT = 10
"""A mean over n firms takes 1 / n of their variance with it. With fewer firms than this, the gap stays in the data."""


def _means(values: FloatArray, cells: IntArray, count: int, fewest: int = 1) -> FloatArray:
    """The mean in each cell; NaN in one with too few values."""
    firms = np.bincount(cells, minlength=count)
    return np.bincount(cells, values, count) / np.where(firms >= fewest, firms, np.nan)


def _effects(values: FloatArray, firm: IntArray, year: IntArray, industry: IntArray, born: IntArray) -> FloatArray:
    """Each row's effect. Rows are in order of firm and year, and codes count from zero."""
    years, industries = int(year.max()) + 1, int(industry.max()) + 1
    same_firm = np.diff(firm, prepend=-1) == 0
    later = np.flatnonzero(same_firm & (np.diff(year, prepend=0) == 1))
    growth = values[later] - values[later - 1]
    common = np.nan_to_num(_means(growth, year[later], years))
    growth -= common[year[later]]
    steps = _means(growth, industry[later] * years + year[later], industries * years, FEWEST_FOR_AN_EFFECT)
    path = np.nan_to_num(steps).reshape(industries, years).cumsum(axis=1)[industry, year]

    first = np.flatnonzero(~same_firm)
    gap = (values - path - common.cumsum()[year])[first]
    gap -= _means(gap, born[first], 2)[born[first]]
    of_all = np.nan_to_num(_means(gap, industry[first], industries, FEWEST_FOR_AN_EFFECT))
    of_kind = _means(gap, 2 * industry[first] + born[first], 2 * industries, FEWEST_FOR_AN_EFFECT).reshape(-1, 2)
    return path + np.where(np.isnan(of_kind), of_all[:, None], of_kind)[industry, born]


def industry_sizes(rows: pd.DataFrame) -> IntArray:
    """The firms in each industry of a group's sample. There are none if it keeps no industry, or has only one."""
    if "industry" not in rows:
        return np.arange(0)
    sizes = np.bincount(pd.factorize(rows["industry"].array[np.diff(firm_codes(rows), prepend=-1) != 0])[0])
    return sizes if len(sizes) > 1 else np.arange(0)


def net_of_industries(rows: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """A group's sample with these columns less their industry-by-year effects."""
    if not len(industry_sizes(rows)):
        return rows
    year = rows["year"].to_numpy(dtype=np.int64)
    keys = firm_codes(rows), year - year.min(), pd.factorize(rows["industry"])[0], rows["born"].to_numpy(dtype=np.int8)
    net = {}
    for name in columns:
        net[name] = values = rows[name].to_numpy(dtype=float, copy=True)
        if (known := np.isfinite(values)).any():
            values[known] -= _effects(values[known], *(key[known] for key in keys))
    return rows.assign(**net)
