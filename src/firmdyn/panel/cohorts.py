"""Births, ages, exits and cohorts."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.life import is_active

CONFIRMED = "entry_is_birth"
"""A column that is true throughout where the user has said that the panel's births are births."""


def run_starts(codes: IntArray) -> IntArray:
    """Where each run of equal codes begins."""
    return np.flatnonzero(np.r_[len(codes) > 0, codes[1:] != codes[:-1]])


def firm_codes(panel: pd.DataFrame) -> IntArray:
    """The firms numbered from 0, in the order in which they first appear."""
    firms = pd.Series(panel["firm"], copy=False).array
    if isinstance(firms, pd.Categorical) and len(codes := firms.codes) and codes[0] >= 0:
        starts = run_starts(codes)
        if (np.diff(codes[starts]) > 0).all():  # sorted by firm, so nothing need be looked up
            return np.repeat(np.arange(len(starts)), np.diff(starts, append=len(codes)))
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


def is_censored(birth: FloatArray, first_year: int) -> bool:
    """Whether the firms "born" in the panel's first year are too many to be a cohort, and none is born before.

    Such a birth year is only the first year in the file, or has been cut off there.
    """
    years, counts = np.unique(birth[~np.isnan(birth)], return_counts=True)
    if len(years) < 2 or years[0] != first_year:
        return False
    usual = np.median(counts[1:])
    return bool(counts[0] > 2 * usual + 4 * np.sqrt(usual + 1))


def stated_births(panel: pd.DataFrame, codes: IntArray) -> FloatArray:
    """Each firm's earliest birth year by the columns `birth_year` and `age`."""
    stated = panel["birth_year"].astype("float64") if "birth_year" in panel else pd.Series(np.nan, panel.index)
    if "age" in panel:
        stated = stated.fillna(panel["year"] - panel["age"].astype("float64"))
    return over_firms(np.fmin, stated, codes)


def life_histories(panel: pd.DataFrame) -> pd.DataFrame:
    """One row a firm, in the order of `firm_codes`: firm, first_year, last_year, birth_year and exited.

    Only rows with activity count, as `life` defines it. Where the panel has `birth_year` or `age`, only they date a
    birth: the earliest year stated counts, unless the firm is seen before it or that year `is_censored`. Otherwise a
    firm is born in the year in which it first appears, if the panel covers the year before. An unknown birth year is
    NaN. A firm has exited if the panel covers the year after its last. A firm that is never active has the first and
    last year of its rows, and neither a birth nor an exit. Call this on the whole panel, before anything is dropped.
    """
    codes, firms = pd.factorize(panel["firm"])
    first, last = (over_firms(extreme, panel["year"], codes) for extreme in (np.fmin, np.fmax))
    covered, has_lived = panel["year"].unique(), np.ones(len(firms), dtype=bool)
    if not (active := is_active(panel)).all():
        years = panel["year"].where(active)
        begins, ends = (over_firms(extreme, years, codes) for extreme in (np.fmin, np.fmax))
        covered, has_lived = years.dropna().unique(), ~np.isnan(begins)
        first, last = np.where(has_lived, begins, first), np.where(has_lived, ends, last)
    if "birth_year" in panel or "age" in panel:
        birth = stated_births(panel, codes)
        birth = np.where((birth <= first) & has_lived, birth, np.nan)
        if CONFIRMED not in panel and len(covered) and is_censored(birth, covered.min()):
            birth[birth == covered.min()] = np.nan
    else:
        birth = np.where(np.isin(first - 1, covered) & has_lived, first, np.nan)
    return pd.DataFrame(
        {
            "firm": firms,
            "first_year": first.astype(np.int64),
            "last_year": last.astype(np.int64),
            "birth_year": birth,
            "exited": np.isin(last + 1, covered) & has_lived,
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
