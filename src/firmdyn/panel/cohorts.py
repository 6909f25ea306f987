"""Births, ages, exits and cohorts."""

import numpy as np
import pandas as pd

from firmdyn.arrays import IntArray


def firm_codes(panel: pd.DataFrame) -> IntArray:
    """The firms numbered from 0, in the order in which they first appear."""
    return pd.factorize(panel["firm"])[0].astype(np.int64)


def life_histories(panel: pd.DataFrame) -> pd.DataFrame:
    """One row a firm, in the order of `firm_codes`: firm, first_year, last_year, birth_year and exited.

    Where the panel has `birth_year` or `age`, only they date a birth: the earliest year stated counts, unless the firm
    is seen before it. Otherwise a firm is born in the year in which it first appears, if the panel covers the year
    before. An unknown birth year is NaN. A firm has exited if the panel covers the year after its last. Call this on
    the whole panel, before any firm or year is dropped.
    """
    codes, firms = pd.factorize(panel["firm"])
    years = panel["year"].groupby(codes)
    first, last = years.min().to_numpy(), years.max().to_numpy()
    covered = panel["year"].unique()
    if "birth_year" in panel or "age" in panel:
        stated = pd.Series(np.nan, index=panel.index)
        if "birth_year" in panel:
            stated = panel["birth_year"].astype("float64")
        if "age" in panel:
            stated = stated.fillna(panel["year"] - panel["age"].astype("float64"))
        birth = stated.groupby(codes).min().to_numpy()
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
