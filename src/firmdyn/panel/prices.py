"""Growth that all firms share, and its cause: inflation, a change of units, or the firms' youth."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.panel.births.dating import is_censored, life_histories
from firmdyn.panel.firms import firm_codes, over_firms

NOMINAL = 0.05
"""Yearly growth of the median established firm above this is more than productivity usually explains."""
BREAK_IN_LEVEL = 1.5
YOUNG_BREAK_IN_LEVEL = 20
PASSING = 5
YOUTH = 3
FEWEST = 20
MOST_ROWS = 1_000_000


@dataclass(frozen=True)
class Growth:
    """A panel's firms, or an evenly spaced sample of them, with each row linked to the firm's row a year earlier."""

    rows: pd.DataFrame
    earlier: np.ndarray
    """The position of the same firm's row a year earlier, or -1 if there is none."""

    @classmethod
    def of(cls, panel: pd.DataFrame, lives: pd.DataFrame | None = None) -> "Growth":
        lives, codes = life_histories(panel) if lives is None else lives, firm_codes(panel)
        kept = np.flatnonzero(codes % math.ceil(max(len(panel), 1) / MOST_ROWS) == 0)
        rows, codes = panel.take(kept).reset_index(drop=True), codes[kept]
        # A firm of unknown age is as old as it has been seen, unless it is one of a stock that the file begins with.
        first, start = lives["first_year"], lives["first_year"].min()
        if (first == start).all() or is_censored(first.to_numpy(dtype=np.float64), start):
            first = first.where(first > start, -np.inf)
        rows["age"] = rows["year"] - lives["birth_year"].fillna(first).to_numpy()[codes]
        period = 12 * rows["year"].to_numpy(dtype=np.int64) + np.asarray(rows.get("month", 1), dtype=np.int64)
        rows["is_first"] = period == over_firms(np.fmin, period, codes)[codes]
        rows["is_first"] &= ~lives["entered_by_change"].to_numpy()[codes]
        keys = pd.Index(codes * (1 << 20) + period)
        return cls(rows, keys.get_indexer(keys - 12) if keys.is_unique else np.full(len(keys), -1))

    def logs(self, name: str) -> FloatArray:
        return np.log(self.rows[name].astype("float64").where(lambda size: size > 0).to_numpy())

    @cached_property
    def is_established(self) -> np.ndarray:
        return self.rows["age"].to_numpy() > YOUTH

    def yearly(self, logs: FloatArray, among: np.ndarray | bool = True) -> pd.DataFrame:
        """For each year with enough firms, the median change since the year before, and its standard error."""
        change = pd.Series(np.where((self.earlier >= 0) & among, logs - logs[self.earlier], np.nan))
        years = change.groupby(self.rows["year"]).agg(["median", "std", "count"])
        return years.assign(error=1.25 * years["std"] / np.sqrt(years["count"]))[years["count"] >= FEWEST]


def _entrants_trend(growth: Growth, logs: FloatArray) -> tuple[float, float]:
    """Estimate the yearly change in entrants' size, with its standard error.

    Inflation raises this trend, and the ageing of a cohort does not.
    """
    new = (growth.rows["age"] == 0).to_numpy() & growth.rows["is_first"].to_numpy() & np.isfinite(logs)
    year = growth.rows["year"].to_numpy(dtype=np.float64)[new]
    if len(year) < FEWEST or len(np.unique(year)) < 3:
        return 0.0, math.inf
    year -= year.mean()
    return float(year @ logs[new] / (year @ year)), float(logs[new].std() / math.sqrt(year @ year))


def _clearly_above(years: pd.DataFrame, limit: float) -> bool:
    """Whether the mean of `Growth.yearly` is over the limit by two standard errors."""
    return bool(years["median"].sum() - 2 * math.sqrt((years["error"] ** 2).sum()) > limit * len(years))


def inflation(growth: Growth, name: str) -> float | None:
    """Return the yearly rate of inflation in a size in money, if the size looks nominal.

    Growth is measured per worker where employment is known.
    """
    logs, per_worker = growth.logs(name), False
    if "employment" in growth.rows and np.isfinite(logs - growth.logs("employment")).mean() > 0.5:
        logs, per_worker = logs - growth.logs("employment"), True
    jumps = changes_of_units(growth, name)
    years = growth.yearly(logs, growth.is_established).drop(index=list(jumps), errors="ignore")
    trend, error = (0.0, math.inf) if jumps else _entrants_trend(growth, logs)
    if years.empty:
        return math.expm1(trend) if trend - 3 * error > NOMINAL else None
    rate = years["median"].mean()
    if not _clearly_above(years, NOMINAL) or trend + 2 * error < rate / 2:
        return None
    if (years["median"] < -NOMINAL).mean() > 0.15:  # prices seldom fall, but quantities do
        return None
    if not per_worker and math.isinf(error) and growth.rows["age"].max() < 25:
        # One young cohort has nothing to be compared with. Only fast growth that outlasts its youth is inflation.
        late = growth.yearly(logs, growth.rows["age"].to_numpy() > 2 * YOUTH)
        return math.expm1(rate) if _clearly_above(late, 2 * NOMINAL) else None
    return math.expm1(rate)


def changes_of_units(growth: Growth, name: str) -> dict[int, float]:
    """The years in which the median firm's size jumps, with the factor. Neither inflation nor youth explains it."""
    logs = growth.logs(name)
    old, everyone = growth.yearly(logs, growth.is_established)["median"], growth.yearly(logs)["median"]
    jumps = {}
    for year, change in old.combine_first(everyone).items():
        limit = math.log(BREAK_IN_LEVEL if year in old else YOUNG_BREAK_IN_LEVEL)
        neighbours = old.reindex([year - 1, year + 1]).max()
        is_inflation = name != "employment" and neighbours > math.log(1.1) and 0 < change < 3 * neighbours
        # A bad year, such as a failed harvest, is made good within two years. Units change for good, or by far more.
        beside = [old.reindex(range(start, start + 3)).sum() for start in (year - 2, year - 1, year)]
        is_passing = abs(change) < math.log(PASSING) and min(map(abs, beside)) < abs(change) / 2
        if abs(change) > limit and not is_inflation and not is_passing:
            jumps[int(year)] = math.exp(change)
    return jumps


def looks_nominal(panel: pd.DataFrame, name: str) -> float | None:
    """The `inflation` of one size of a panel in standard columns."""
    return inflation(Growth.of(panel), name) if name in panel and name != "employment" and len(panel) else None
