"""Numbering a panel's firms, and finding each firm's rows."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray

_ROWS_AT_ONCE = 1 << 18


def run_starts(codes: IntArray) -> IntArray:
    """Where each run of equal codes begins."""
    return np.flatnonzero(np.r_[len(codes) > 0, codes[1:] != codes[:-1]])


def firm_codes(panel: pd.DataFrame) -> IntArray:
    """The firms numbered from 0, in the order in which they first appear."""
    firms = pd.Series(panel["firm"], copy=False).array
    is_coded = isinstance(firms, pd.Categorical) or firms.dtype == "int32"
    if is_coded and len(codes := np.asarray(getattr(firms, "codes", firms))) and codes[0] >= 0:
        starts = run_starts(codes)
        if (np.diff(codes[starts]) > 0).all():  # sorted by firm, so nothing need be looked up
            if codes[-1] == len(starts) - 1:
                return codes.astype(np.int64)
            return np.repeat(np.arange(len(starts)), np.diff(starts, append=len(codes)))
    return pd.factorize(panel["firm"])[0].astype(np.int64, copy=False)


def _first_rows(codes: IntArray) -> IntArray:
    """Each firm's first row, for codes from `firm_codes`."""
    starts = run_starts(codes)
    if len(starts) == codes.max(initial=-1) + 1:
        return starts
    found, first = np.unique(codes[starts], return_index=True)
    return starts[first[found >= 0]]


def over_firms(extreme: np.ufunc, values: ArrayLike, codes: IntArray) -> FloatArray:
    """Each firm's `np.fmin` or `np.fmax` of the values, NaN if it has none. A groupby needs four times the memory."""
    found = np.full(codes.max(initial=-1) + 1, np.nan)
    is_plain = isinstance(kind := getattr(values, "dtype", None), np.dtype) and kind.kind in "iuf"
    values = np.asarray(values, dtype=None if is_plain else np.float64)
    with np.errstate(invalid="ignore"):
        for start in range(0, len(codes), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            extreme.at(found, codes[rows], values[rows].astype(np.float64, copy=False))
    return found


def follows_on(panel: pd.DataFrame) -> BoolArray:
    """For each row of a sorted yearly panel, whether the row before it is the same firm's previous year."""
    follows = np.zeros(len(panel), dtype=bool)
    follows[1:] = np.diff(firm_codes(panel)) == 0
    follows[1:] &= np.diff(panel["year"]) == 1
    return follows
