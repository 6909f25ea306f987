"""Dropping firms and rows by rule, with a count of what each rule dropped.

A rule takes the rows that are left, sorted by firm and year, and flags those to drop.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.panel.firms import firm_codes, follows_on
from firmdyn.panel.groups import EVERYONE, first_known, positions_by

START = "In the panel"
LEDGER = ["rule", "firms_dropped", "rows_dropped", "firms_left", "rows_left"]


@dataclass(frozen=True)
class Left:
    """The rows that earlier rules have left. It is read like a DataFrame, and copies only the column asked for."""

    panel: pd.DataFrame
    positions: IntArray

    def __getitem__(self, name: str) -> pd.Series:
        column = self.panel[name].array
        return pd.Series(column if len(self) == len(column) else column.take(self.positions), copy=False)

    def __contains__(self, name: str) -> bool:
        return name in self.panel

    def __len__(self) -> int:
        return len(self.positions)


Rule = Callable[[Left], "BoolArray | pd.Series"]


def _apply(left: Left, rules: Mapping[str, Rule]) -> tuple[IntArray, pd.DataFrame]:
    firms, rows = left["firm"].nunique(), len(left)
    ledger = [(START, 0, 0, firms, rows)]
    for reason, rule in rules.items():
        if len(left) and (drop := np.asarray(rule(left), dtype=bool)).any():
            left = Left(left.panel, left.positions[~drop])
        firms_left = left["firm"].nunique() if len(left) < rows else firms
        ledger.append((reason, firms - firms_left, rows - len(left), firms_left, len(left)))
        firms, rows = firms_left, len(left)
    return left.positions, pd.DataFrame(ledger, columns=LEDGER)


def trim(panel: pd.DataFrame, rules: Mapping[str, Rule]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Apply the rules in order. Returns the rows left and, for each rule, the firms and rows dropped and left."""
    kept, ledger = _apply(Left(panel, np.arange(len(panel))), rules)
    return panel if len(kept) == len(panel) else panel.take(kept), ledger


def one_ledger(ledgers: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Stack the groups' ledgers. A ledger counts the firms and rows that each rule dropped and left."""
    return pd.concat(ledgers, names=["group", None]).reset_index("group").reset_index(drop=True)


def rows_kept(rows: pd.DataFrame, rules: Mapping[str, Rule]) -> tuple[IntArray, pd.DataFrame]:
    """Apply the rules to each value of the column `group`: the positions of the rows left, by group, and the ledger."""
    groups = positions_by(rows["group"]) or {EVERYONE: np.arange(0)}
    trimmed = {str(group): _apply(Left(rows, positions), rules) for group, positions in groups.items()}
    kept = np.concatenate([positions for positions, _ in trimmed.values()])
    return kept, one_ledger({group: ledger for group, (_, ledger) in trimmed.items()})


def trim_groups(rows: pd.DataFrame, rules: Mapping[str, Rule], study: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows that `rows_kept` leaves, and the ledger. No firm left at all is an error."""
    kept, ledger = rows_kept(rows, rules)
    require_firms(ledger, study)
    return rows.take(kept).reset_index(drop=True), ledger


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
    return (np.bincount(codes[flagged], minlength=codes.max() + 1) > 0)[codes]


def incomplete(columns: Sequence[str]) -> Rule:
    """Make a rule that drops the rows that lack a value in one of the columns."""
    return lambda panel: np.any([panel[column].isna() for column in columns], axis=0)


def missing_in_a_row(columns: Sequence[str], years: int = 2) -> Rule:
    """Make a rule that drops the firms whose rows lack a value in one of the columns for `years` years running."""

    def rule(panel: Left) -> BoolArray:
        follows, flagged = follows_on(panel), np.zeros(len(panel), dtype=bool)
        for column in columns:
            missing = run = panel[column].isna().to_numpy()
            for _ in range(years - 1):
                run = missing & follows & np.roll(run, 1)
            flagged |= run
        return _whole_firms(firm_codes(panel), flagged)

    return rule


def vanish_and_return(covered_years: IntArray) -> Rule:
    """Make a rule that drops the firms that have no row in a year that the panel covers, and have one later."""

    def rule(panel: Left) -> BoolArray:
        skips = np.diff(np.searchsorted(np.sort(covered_years), panel["year"])) > 1
        codes = firm_codes(panel)
        return _whole_firms(codes, np.r_[False, skips & (codes[1:] == codes[:-1])])

    return rule


def too_few_years(columns: Sequence[str], years: int = 2) -> Rule:
    """Make a rule that drops the firms with fewer than `years` years in which every column has a value."""

    def rule(panel: Left) -> BoolArray:
        lacking, codes = incomplete(columns)(panel), firm_codes(panel)
        return (np.bincount(codes) - np.bincount(codes[lacking], minlength=codes.max() + 1) < years)[codes]

    return rule


def extreme_changes(columns: Sequence[str], deviations: float = 4.0) -> Rule:
    """Firms whose largest absolute yearly change in a column is far from the mean of that maximum over firms.

    The columns are logarithms. The mean and standard deviation are those of the firm's industry, where there is one.
    Changes are measured from their year's median, so that inflation makes no firm an outlier.
    """

    def rule(panel: Left) -> BoolArray:
        follows, lengths = follows_on(panel), np.bincount(firm_codes(panel))
        sector = np.zeros(len(lengths), dtype=np.int64)
        if "industry" in panel:
            sector = pd.factorize(first_known(panel, "industry"), use_na_sentinel=False)[0]
        flagged, by_year = np.zeros(len(lengths), dtype=bool), positions_by(panel["year"]).values()
        for column in columns:
            change = panel[column].diff().where(follows).to_numpy(copy=True)
            for rows in by_year:
                change[rows] -= pd.Series(change[rows]).dropna().median()
            largest = pd.Series(np.fmax.reduceat(np.abs(change, out=change), lengths.cumsum() - lengths))
            peers = largest.groupby(sector)
            flagged |= ((largest - peers.transform("mean")).abs() > deviations * peers.transform("std")).to_numpy()
        return np.repeat(flagged, lengths)

    return rule
