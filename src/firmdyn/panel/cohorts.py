"""Births, ages, exits and cohorts."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.arrays import BoolArray, FloatArray, IntArray


def firm_codes(panel: pd.DataFrame) -> IntArray:
    """The firms numbered from 0, in the order in which they first appear."""
    return pd.factorize(panel["firm"])[0].astype(np.int64, copy=False)


def over_firms(extreme: np.ufunc, values: ArrayLike, codes: IntArray) -> FloatArray:
    """Each firm's `np.fmin` or `np.fmax` of the values, NaN if it has none. A groupby needs four times the memory."""
    found = np.full(codes.max(initial=-1) + 1, np.nan)
    with np.errstate(invalid="ignore"):
        extreme.at(found, codes, np.asarray(values, dtype=np.float64))
    return found


def follows_on(panel: pd.DataFrame) -> BoolArray:
    """For each row of a sorted yearly panel, whether the row before is the same firm's, a year earlier."""
    follows = np.zeros(len(panel), dtype=bool)
    follows[1:] = np.diff(firm_codes(panel)) == 0
    follows[1:] &= np.diff(panel["year"]) == 1
    return follows


def life_histories(panel: pd.DataFrame) -> pd.DataFrame:
    """One row a firm, in the order of `firm_codes`: firm, first_year, last_year, birth_year and exited.

    Where the panel has `birth_year` or `age`, only they date a birth: the earliest year stated counts, unless the firm
    is seen before it. Otherwise a firm is born in the year in which it first appears, if the panel covers the year
    before. An unknown birth year is NaN. A firm has exited if the panel covers the year after its last. Call this on
    the whole panel, before any firm or year is dropped.
    """
    codes, firms = pd.factorize(panel["firm"])
    first, last = (over_firms(extreme, panel["year"], codes).astype(np.int64) for extreme in (np.fmin, np.fmax))
    covered = panel["year"].unique()
    if "birth_year" in panel or "age" in panel:
        stated = panel["birth_year"].astype("float64") if "birth_year" in panel else pd.Series(np.nan, panel.index)
        if "age" in panel:
            stated = stated.fillna(panel["year"] - panel["age"].astype("float64"))
        birth = over_firms(np.fmin, stated, codes)
        birth = np.where(birth <= first, birth, np.nan)
    else:
        birth = np.where(np.isin(first - 1, covered), first, np.nan)
    return pd.DataFrame(
        {
            "firm": firms,
            "first_year": first,
            "last_year": last,
            "birth_year": birth,
            "exited": np.isin(last + 1, covered),
        }
    )


def with_ages(panel: pd.DataFrame) -> pd.DataFrame:
    """The panel with `birth_year` and `age` as floats, NaN where unknown. A firm's age is 0 in its birth year."""
    birth = life_histories(panel)["birth_year"].to_numpy()[firm_codes(panel)]
    return panel.assign(birth_year=birth, age=panel["year"].to_numpy() - birth)


def cohort(panel: pd.DataFrame, first_birth_year: int, last_birth_year: int | None = None) -> pd.DataFrame:
    """The rows, with ages, of the firms born in one year or in a range of years."""
    aged = with_ages(panel)
    last = first_birth_year if last_birth_year is None else last_birth_year
    return aged[aged["birth_year"].between(first_birth_year, last)]
