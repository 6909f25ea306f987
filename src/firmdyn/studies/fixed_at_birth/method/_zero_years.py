"""Years in which a living firm has a size of zero.

Zero has no logarithm, so such a year ends a firm's history. That is an exit which depends on a size that is not
recorded, and it lowers the share. The check counts each such year as one worker, and so keeps the firm.
"""

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.panel.firms import over_firms
from firmdyn.studies.fixed_at_birth.method.lives import SizesByYear


def zero_years(zeros: pd.DataFrame, firms: pd.Index, rows: SizesByYear, first_year: int) -> tuple[IntArray, IntArray]:
    """The firm and the year of each zero that follows a birth. `zeros` has the columns `firm` and `year`.

    Some files fill every year after an exit with zeros. There, zeros after a firm's last activity are left out.
    """
    firm, year = firms.get_indexer(zeros["firm"]), zeros["year"].to_numpy() - first_year
    firm, year = firm[firm >= 0], year[firm >= 0]
    is_after = year > over_firms(np.fmax, rows.year, rows.firm)[firm]
    last_zero = over_firms(np.fmax, year[is_after], firm[is_after])
    last_zero = last_zero[np.isfinite(last_zero)]
    is_filled = len(last_zero) and (last_zero >= rows.year.max()).mean() > 0.8
    kept = (year >= np.maximum(rows.birth[firm], 0)) & (year <= rows.year.max()) & ~(is_after & bool(is_filled))
    return firm[kept], year[kept]


def with_zeros_as_one(rows: SizesByYear, firm: IntArray, year: IntArray) -> SizesByYear:
    """The rows with one worker in each of these years, or the smallest size in the file if that is less."""
    positive = rows.size > 0
    one = np.full(len(firm), min(1.0, rows.size[positive].min()))
    columns = np.r_[rows.firm[positive], firm], np.r_[rows.year[positive], year], np.r_[rows.size[positive], one]
    return SizesByYear(*columns, rows.birth)
