"""Years in which a living firm has a size of zero.

Zero has no logarithm, so such a year ends a firm's history. That is an exit which depends on a size that is not
recorded, and it lowers the share. The check counts each such year as one worker, and so keeps the firm.
"""

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.firms import firm_codes, over_firms, run_starts
from firmdyn.studies.fixed_at_birth.method.lives import SizesByYear

FILLED = 0.8
"""A file fills the years after an exit with zeros if this share of such runs of zeros reaches its last year."""


def zeros_in(zeros: pd.DataFrame, panel: pd.DataFrame) -> tuple[IntArray, IntArray, BoolArray]:
    """The firm and the year of each zero of a firm of the yearly panel, and whether it follows the firm's last year.

    `zeros` has the columns `firm` and `year`.
    """
    if zeros.empty or panel.empty:
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.int64), np.zeros(0, dtype=bool)
    starts = run_starts(firm_codes(panel))
    firm = pd.Index(panel["firm"].iloc[starts].astype("str")).get_indexer(zeros["firm"].astype("str"))
    firm, year = firm[firm >= 0], zeros["year"].to_numpy(dtype=np.int64)[firm >= 0]
    return firm, year, year > panel["year"].to_numpy()[np.r_[starts[1:], len(panel)] - 1][firm]


def last_zeros(firm: IntArray, year: IntArray, is_after: BoolArray) -> FloatArray:
    """The year of each firm's last zero, or NaN unless it has one after its last activity."""
    return over_firms(np.fmax, year[is_after], firm[is_after])


def is_filled(last_zeros: pd.Series, last_year: int) -> bool:
    """From the count of `last_zeros` in each year. In such a file, zeros after a firm's last activity are left out."""
    return bool(last_zeros[last_zeros.index >= last_year].sum() > FILLED * last_zeros.sum())


def with_zeros_as(one: float, rows: SizesByYear, firm: IntArray, year: IntArray) -> SizesByYear:
    """The rows with the size `one` in each of these years."""
    positive = rows.size > 0
    sizes = np.r_[rows.size[positive], np.full(len(firm), one)]
    return SizesByYear(np.r_[rows.firm[positive], firm], np.r_[rows.year[positive], year], sizes, rows.birth)
