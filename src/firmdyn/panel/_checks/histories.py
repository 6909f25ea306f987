"""The firms' histories in the form that the checks read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.firms import firm_codes, follows_on, run_starts

STEPS = (1e6, 1e5, 1e4, 1e3, 100, 10, 5, 1, 1 / 2, 1 / 4, 1 / 10, 1 / 12, 1 / 100)
"""The steps to which sizes are usually rounded. The twelfth is that of a mean of monthly head counts."""
EXACT = 1e-6
"""The relative step of a size that is not rounded. Files often store sizes with seven digits."""


def is_multiple(values: FloatArray, step: FloatArray | float) -> BoolArray:
    ratio = values / step
    return np.asarray((np.abs(ratio - np.round(ratio)) < 1e-3) & (ratio > 0.5))


@dataclass(frozen=True)
class Rows:
    """A yearly panel of living firms, sorted by firm and year."""

    frame: pd.DataFrame
    sampled: int = 1
    """The rows are those of one firm in so many."""

    @cached_property
    def firm(self) -> IntArray:
        return firm_codes(self.frame)

    @cached_property
    def year(self) -> IntArray:
        return self.frame["year"].to_numpy(dtype=np.int64)

    @cached_property
    def follows(self) -> BoolArray:
        return follows_on(self.frame)

    @cached_property
    def is_last(self) -> BoolArray:
        return np.r_[self.firm[1:] != self.firm[:-1], True]

    @cached_property
    def years_seen(self) -> IntArray:
        """The years since the firm's first row."""
        return self.year - self.year[run_starts(self.firm)][self.firm]

    @cached_property
    def is_entrant(self) -> BoolArray:
        """Whether the panel covers the year before the firm's first."""
        return np.isin(self.year - self.years_seen - 1, np.unique(self.year))

    @cached_property
    def industry(self) -> IntArray:
        """The firm's first industry, as a code from 0."""
        if "industry" not in self.frame:
            return np.zeros(len(self.frame), dtype=np.int64)
        return pd.factorize(self.frame["industry"], use_na_sentinel=False)[0][run_starts(self.firm)][self.firm]

    def counted(self, count: float) -> str:
        """A count in these rows as a count in the whole panel."""
        return f"{count:,.0f}" if self.sampled == 1 else f"about {count * self.sampled:,.0f}"


@dataclass(frozen=True)
class Size:
    """One measure of size in those rows."""

    rows: Rows
    name: str

    @property
    def word(self) -> str:
        return self.name.replace("_", " ")

    @cached_property
    def values(self) -> FloatArray:
        """NaN where the size is not positive."""
        values = self.rows.frame[self.name].to_numpy(dtype=np.float64, na_value=np.nan)
        return np.where(values > 0, values, np.nan)

    @cached_property
    def earlier(self) -> FloatArray:
        """The firm's size a year earlier."""
        return np.where(self.rows.follows, np.roll(self.values, 1), np.nan)

    @cached_property
    def size_class(self) -> IntArray:
        """The classes are numbered from 0, and each holds sizes twice as large as the one before."""
        doublings = np.floor(np.log2(np.nan_to_num(self.values, nan=1))).astype(np.int64)
        return np.asarray(doublings - doublings.min())

    @cached_property
    def step(self) -> FloatArray:
        """The step to which each size is rounded: the largest that divides four fifths of its size class."""
        some = np.flatnonzero(np.isfinite(self.values))
        classes, steps = self.size_class[some], np.full(self.size_class.max() + 1, np.nan)
        rows = np.bincount(classes, minlength=len(steps))
        for step in STEPS[::-1]:
            steps[np.bincount(classes, is_multiple(self.values[some], step), len(steps)) > 0.8 * rows] = step
        return np.asarray(np.fmax(steps[self.size_class], EXACT * self.values))
