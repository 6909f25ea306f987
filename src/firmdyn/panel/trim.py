"""Dropping firms and rows by rule, with a count of what each rule dropped.

A rule takes the rows that are left, sorted by firm and year, and flags those to drop.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from firmdyn.arrays import BoolArray, FloatArray, IntArray
from firmdyn.errors import InputError
from firmdyn.panel.cohorts import firm_codes
from firmdyn.panel.groups import EVERYONE, split_groups

Rule = Callable[[pd.DataFrame], "BoolArray | pd.Series"]
START = "In the panel"


def trim(panel: pd.DataFrame, rules: Mapping[str, Rule]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Apply the rules in order. Returns the rows left and, for each rule, the firms and rows dropped and left."""
    firms, rows = panel["firm"].nunique(), len(panel)
    ledger = [(START, 0, 0, firms, rows)]
    for reason, rule in rules.items():
        if len(panel) and (drop := np.asarray(rule(panel), dtype=bool)).any():
            panel = panel[~drop]
        firms_left = panel["firm"].nunique() if len(panel) < rows else firms
        ledger.append((reason, firms - firms_left, rows - len(panel), firms_left, len(panel)))
        firms, rows = firms_left, len(panel)
    return panel, pd.DataFrame(ledger, columns=["rule", "firms_dropped", "rows_dropped", "firms_left", "rows_left"])


def trim_groups(rows: pd.DataFrame, rules: Mapping[str, Rule], study: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`trim` for each value of the column `group`: the rows left and one ledger. No firm left at all is an error."""
    trimmed = {group: trim(part, rules) for group, part in split_groups(rows)} or {EVERYONE: trim(rows, rules)}
    ledger = pd.concat({group: ledger for group, (_, ledger) in trimmed.items()}, names=["group", None])
    require_firms(ledger, study)
    kept = pd.concat([part for part, _ in trimmed.values()], ignore_index=True)
    return kept, ledger.reset_index("group").reset_index(drop=True)


def require_firms(ledger: pd.DataFrame, study: str) -> None:
    """Refuse an empty sample, and say which rules emptied it. The ledger may hold several groups."""
    totals = ledger.groupby("rule", sort=False)[["firms_dropped", "firms_left"]].sum()
    if totals["firms_left"].iloc[-1] == 0:
        causes = "; ".join(f"{rule}: {count:,}" for rule, count in totals["firms_dropped"].items() if count)
        raise InputError(
            f"The sample for {study} is empty. Firms dropped: {causes or 'none, the panel has no rows'}. "
            "Check that the columns are the right ones and that `logged` names those in logarithms, "
            "or relax the study's settings."
        )


def _whole_firms(codes: IntArray, flagged: BoolArray) -> BoolArray:
    return (np.bincount(codes, weights=flagged) > 0)[codes]


def _complete(panel: pd.DataFrame, columns: Sequence[str]) -> BoolArray:
    return panel[list(columns)].notna().all(axis=1).to_numpy()


def missing_in_a_row(columns: Sequence[str], years: int = 2) -> Rule:
    """Firms that are on file without a value of one of the columns for `years` years running."""

    def rule(panel: pd.DataFrame) -> BoolArray:
        codes, year = firm_codes(panel), panel["year"].to_numpy()
        follows = np.r_[False, (np.diff(codes) == 0) & (np.diff(year) == 1)]
        flagged = np.zeros(len(panel), dtype=bool)
        for column in columns:
            missing = run = panel[column].isna().to_numpy()
            for _ in range(years - 1):
                run = missing & follows & np.roll(run, 1)
            flagged |= run
        return _whole_firms(codes, flagged)

    return rule


def vanish_and_return(covered_years: IntArray) -> Rule:
    """Firms that have no row in a year that the panel covers, and have one later."""

    def rule(panel: pd.DataFrame) -> BoolArray:
        codes = firm_codes(panel)
        position = np.searchsorted(np.sort(covered_years), panel["year"].to_numpy())
        return _whole_firms(codes, np.r_[False, (np.diff(codes) == 0) & (np.diff(position) > 1)])

    return rule


def too_few_years(columns: Sequence[str], years: int = 2) -> Rule:
    """Firms with fewer than `years` years in which every column has a value."""

    def rule(panel: pd.DataFrame) -> BoolArray:
        codes = firm_codes(panel)
        return (np.bincount(codes, weights=_complete(panel, columns)) < years)[codes]

    return rule


def extreme_changes(columns: Sequence[str], deviations: float = 4.0) -> Rule:
    """Firms whose largest absolute yearly change in a column is far from the mean of that maximum over firms.

    The columns are logarithms. The mean and standard deviation are those of the firm's industry, where there is one.
    """

    def rule(panel: pd.DataFrame) -> BoolArray:
        codes = firm_codes(panel)
        follows = np.r_[False, (np.diff(codes) == 0) & (np.diff(panel["year"].to_numpy()) == 1)]
        starts = np.flatnonzero(np.r_[True, np.diff(codes) != 0])
        sector = np.zeros(len(starts), dtype=np.int64)
        if "industry" in panel:
            sector = pd.factorize(panel["industry"].groupby(codes).first(), use_na_sentinel=False)[0]
        flagged = np.zeros(len(starts), dtype=bool)
        for column in columns:
            change: FloatArray = np.where(follows, np.abs(np.diff(panel[column].to_numpy(), prepend=np.nan)), np.nan)
            largest = pd.Series(np.fmax.reduceat(change, starts))
            peers = largest.groupby(sector)
            flagged |= ((largest - peers.transform("mean")).abs() > deviations * peers.transform("std")).to_numpy()
        return flagged[codes]

    return rule
