"""The year in which each firm was born, and whether it has exited."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.columns import _ENTRY_BY_CHANGE, _EXIT_BY_CHANGE
from firmdyn.panel.firms import _first_rows, firm_codes, over_firms
from firmdyn.panel.life import _by_change, is_active

CONFIRMED = "entry_is_birth"
"""The name of a column that is true in every row if the user has confirmed that first appearances are births."""


class _Calendar(NamedTuple):
    """What dating a firm's life needs to know of all the other firms."""

    years: IntArray
    """Those in which any firm is active."""
    is_censored: bool


def is_censored(birth: FloatArray, first_year: int) -> bool:
    """Whether the birth years are censored at the panel's first year.

    That is so if no firm is born earlier, and too many are "born" in that year to be one cohort.
    """
    return _are_censored(*np.unique(birth[~np.isnan(birth)], return_counts=True), first_year)


def _are_censored(years: FloatArray, counts: IntArray, first_year: int) -> bool:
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


def life_histories(panel: pd.DataFrame, *, _calendar: _Calendar | None = None) -> pd.DataFrame:
    """One row a firm, in the order of `firm_codes`, that says when its life begins and ends, and how.

    The columns are firm, first_year, last_year, birth_year, exited, entered_by_change and left_by_change.

    Only rows with activity count, as `life` defines it. Where the panel has `birth_year` or `age`, only they date a
    birth: the earliest year stated counts, unless the firm is seen before it or that year `is_censored`. Otherwise a
    firm is born in the year in which it first appears, if the panel covers the year before. An unknown birth year is
    NaN. A firm has exited if the panel covers the year after its last. A firm that is never active has the first and
    last year of its rows, and neither a birth nor an exit. Call this on the whole panel, before anything is dropped,
    or on a block of its firms with the whole panel's `_calendar`.

    `entered_by_change` and `left_by_change` say that the panel flags the firm's entry or exit as a merger or the like,
    even if the firm is there in the panel's first or last year. A firm that entered so has a birth year only if the
    panel states one before its first year. A firm that left so has not `exited`: its life is censored.
    """
    codes = firm_codes(panel)
    firms = pd.Index(panel["firm"].array.take(_first_rows(codes)))
    first, last = (over_firms(extreme, panel["year"], codes) for extreme in (np.fmin, np.fmax))
    covered, has_lived = panel["year"].unique(), np.ones(len(firms), dtype=bool)
    if not (active := is_active(panel)).all():
        years = panel["year"].where(active)
        begins, ends = (over_firms(extreme, years, codes) for extreme in (np.fmin, np.fmax))
        covered, has_lived = years.dropna().unique(), ~np.isnan(begins)
        first, last = np.where(has_lived, begins, first), np.where(has_lived, ends, last)
    covered = _calendar.years if _calendar else covered
    if "birth_year" in panel or "age" in panel:
        birth = stated_births(panel, codes)
        birth = np.where((birth <= first) & has_lived, birth, np.nan)
        if (
            CONFIRMED not in panel
            and len(covered)
            and (_calendar.is_censored if _calendar else is_censored(birth, covered.min()))
        ):
            birth[birth == covered.min()] = np.nan
    else:
        birth = np.where(np.isin(first - 1, covered) & has_lived, first, np.nan)
    entered, left = (_by_change(panel, name, codes) & has_lived for name in (_ENTRY_BY_CHANGE, _EXIT_BY_CHANGE))
    birth[entered & (birth == first)] = np.nan
    return pd.DataFrame(
        {
            "firm": firms,
            "first_year": first.astype(np.int64),
            "last_year": last.astype(np.int64),
            "birth_year": birth,
            "exited": np.isin(last + 1, covered) & has_lived & ~left,
            "entered_by_change": entered,
            "left_by_change": left,
        }
    )
