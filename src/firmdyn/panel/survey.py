"""What a panel looks like before any study: coverage, entry and exit, gaps, outliers and breaks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from firmdyn.panel.cohorts import firm_codes, life_histories
from firmdyn.panel.columns import SIZES

JUMP = 10.0
"""A size that changes by more than this factor from one period to the next is an outlier."""
BREAK_IN_LEVEL = 1.5
FEWEST_FOR_A_BREAK = 20


@dataclass(frozen=True)
class Survey:
    years: pd.DataFrame
    """For each year: firms, entries and exits. The last two are NaN where the neighbouring year is not covered."""
    sizes: pd.DataFrame
    """For each size: how many values are positive, not positive, missing and jumps, and their median."""
    problems: list[str]


def survey(panel: pd.DataFrame) -> Survey:
    """The panel must be sorted by firm and period."""
    codes, year, lives = firm_codes(panel), panel["year"].to_numpy(), life_histories(panel)
    same_firm = np.diff(codes, prepend=-1) == 0
    period = 12 * year + panel["month"].to_numpy() if "month" in panel else year
    follows = same_firm & (np.diff(period, prepend=0) == 1)
    firms = pd.Series(year[~same_firm | (np.diff(year, prepend=0) != 0)]).value_counts().sort_index()
    covered = firms.index
    years = pd.DataFrame({"firms": firms}).rename_axis("year")
    for name, column, step in (("entries", "first_year", -1), ("exits", "last_year", 1)):
        years[name] = lives[column].value_counts().reindex(covered, fill_value=0).where((covered + step).isin(covered))

    problems, sizes = [], []
    if absent := sorted(set(range(covered.min(), covered.max() + 1)) - set(covered)):
        listed = ", ".join(map(str, absent[:10])) + " and more" * (len(absent) > 10)
        problems.append(f"No firm has a row for {listed}. No birth or exit is dated next to a missing year.")
    position = np.searchsorted(np.sort(pd.unique(period)), period)
    if gaps := len(np.unique(codes[same_firm & (np.diff(position, prepend=0) > 1)])):
        problems.append(f"{gaps:,} firms have a gap: no row in some period, and one later.")
    problems += _breaks_in_turnover(years)
    for name in (name for name in SIZES if name in panel):
        values = panel[name].to_numpy(dtype=np.float64)
        growth = np.where(follows, np.diff(np.log(np.where(values > 0, values, np.nan)), prepend=np.nan), np.nan)
        counts = {"not_positive": values <= 0, "missing": np.isnan(values), "jumps": np.abs(growth) > np.log(JUMP)}
        row = {key: int(flags.sum()) for key, flags in {"positive": values > 0, **counts}.items()}
        sizes.append({"column": name, **row, "median": panel[name].median()})
        said = {"not_positive": "are zero or less", "missing": "are missing", "jumps": f"change over {JUMP:g}-fold"}
        problems += [f"{name}: {row[key]:,} values {text}." for key, text in said.items() if row[key]]
        typical = pd.Series(growth).groupby(year).agg(["median", "count"]).query(f"count >= {FEWEST_FOR_A_BREAK}")
        problems += [
            f"{name}: the median firm changes {np.exp(change):.3g}-fold in {when}, which looks like a change of units."
            for when, change in typical["median"].items()
            if abs(change) > np.log(BREAK_IN_LEVEL)
        ]
    return Survey(years.reset_index(), pd.DataFrame(sizes), problems + _inconsistencies(panel, codes, lives))


def _breaks_in_turnover(years: pd.DataFrame) -> list[str]:
    problems = []
    for name, verb in (("entries", "first seen"), ("exits", "last seen")):
        rate = (years[name] / years["firms"]).dropna()
        for year, value in rate.items():
            usual = rate.drop(year).median()
            if years.loc[year, name] >= FEWEST_FOR_A_BREAK and value > max(3 * usual, usual + 0.1):
                problems.append(
                    f"{value:.0%} of the firms of {year} are {verb} then, against {usual:.0%} in a usual year. "
                    "If the register or its identifiers changed, these are not real births or exits."
                )
    return problems


def _inconsistencies(panel: pd.DataFrame, codes: np.ndarray, lives: pd.DataFrame) -> list[str]:
    counts = {}
    for name in ("industry", "region"):
        if name in panel:
            labels = pd.Series(pd.factorize(panel[name])[0]).where(lambda labels: labels >= 0).groupby(codes)
            counts[f"firms change {name}. A study by {name} keeps each in its first"] = labels.max() > labels.min()
    if "birth_year" in panel or "age" in panel:
        stated = (panel["birth_year"] if "birth_year" in panel else panel["year"] - panel["age"]).groupby(codes)
        slack = int("month" in panel and "birth_year" not in panel)
        counts["firms have several birth years. The earliest counts"] = stated.max() - stated.min() > slack
        counts["firms are seen before their birth year, which is then unknown"] = stated.min() > lives["first_year"]
        counts["firms have no birth year or age"] = stated.count() == 0
    problems = [f"{flags.sum():,} {text}." for text, flags in counts.items() if flags.any()]
    if "age" in panel and panel["age"].min() == 1:
        problems.append("No firm has age 0. Ages count from 0 in the birth year: if yours count from 1, subtract 1.")
    return problems
