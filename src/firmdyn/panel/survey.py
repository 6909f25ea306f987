"""What a panel looks like before any study: coverage, entry and exit, gaps, outliers and breaks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.arrays import BoolArray, FloatArray, IntArray
from firmdyn.panel.cohorts import firm_codes, life_histories, over_firms
from firmdyn.panel.columns import SIZES
from firmdyn.panel.groups import positions_by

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
    warnings: list[str]
    """Those of the problems that can change a study's answer."""


def survey(panel: pd.DataFrame) -> Survey:
    """The panel must be sorted by firm and period."""
    lives, by_year = life_histories(panel), positions_by(panel["year"])
    years = _turnover(panel, lives)
    follows, gaps = _continuity(panel)
    sizes = {name: _size(panel[name], follows, by_year) for name in SIZES if name in panel}

    warnings = []
    if absent := sorted(set(range(min(by_year), max(by_year) + 1)) - set(by_year)):
        listed = ", ".join(map(str, absent[:10])) + " and more" * (len(absent) > 10)
        warnings.append(f"No firm has a row for {listed}. No birth or exit is dated next to a missing year.")
    warnings += _breaks_in_turnover(years) + [text for _, breaks in sizes.values() for text in breaks]
    if "age" in panel and panel["age"].min() == 1:
        warnings.append("No firm has age 0. Ages count from 0 in the birth year: if yours count from 1, subtract 1.")

    counts = [row for row, _ in sizes.values()]
    said = {"not_positive": "are zero or less", "missing": "are missing", "jumps": f"change over {JUMP:g}-fold"}
    lesser = [f"{gaps:,} firms have a gap: no row in some period, and one later."] * bool(gaps)
    lesser += [f"{row['column']}: {row[key]:,} values {said[key]}." for row in counts for key in said if row[key]]
    problems = warnings + lesser + _inconsistencies(panel, lives)
    return Survey(years.reset_index(), pd.DataFrame(counts), problems, warnings)


def _turnover(panel: pd.DataFrame, lives: pd.DataFrame) -> pd.DataFrame:
    is_new = np.r_[True, np.diff(firm_codes(panel)) != 0] | np.r_[True, np.diff(panel["year"]) != 0]
    years = pd.Series(panel["year"].to_numpy()[is_new]).value_counts().sort_index().to_frame("firms")
    covered = years.index
    for name, column, step in (("entries", "first_year", -1), ("exits", "last_year", 1)):
        years[name] = lives[column].value_counts().reindex(covered, fill_value=0).where((covered + step).isin(covered))
    return years.rename_axis("year")


def _continuity(panel: pd.DataFrame) -> tuple[BoolArray, int]:
    """The rows that follow the same firm's in the period before, and the number of firms that skip a covered period."""
    codes, period = firm_codes(panel), panel["year"].to_numpy(dtype=np.int32)
    if "month" in panel:
        period = 12 * period + panel["month"].to_numpy(dtype=np.int32)
    same_firm = codes[1:] == codes[:-1]
    skips = np.diff(np.searchsorted(np.sort(pd.unique(period)), period)) > 1
    return np.r_[False, same_firm & (np.diff(period) == 1)], len(np.unique(codes[1:][same_firm & skips]))


def _size(size: pd.Series, follows: BoolArray, by_year: Mapping[int, IntArray]) -> tuple[dict[str, Any], list[str]]:
    """A size's row of `Survey.sizes`, and its breaks in level."""
    values, jumps, breaks = size.to_numpy(dtype=np.float64), 0, []
    for year, rows in by_year.items():
        rows = rows[follows[rows]]
        now, before = values[rows], values[rows - 1]
        positive = (now > 0) & (before > 0)
        growth = np.log(now[positive]) - np.log(before[positive])
        jumps += int(np.sum(np.abs(growth) > np.log(JUMP)))
        if len(growth) >= FEWEST_FOR_A_BREAK and abs(change := np.median(growth)) > np.log(BREAK_IN_LEVEL):
            breaks.append(
                f"{size.name}: the median firm changes {np.exp(change):.3g}-fold in {year}, which looks like a change "
                "of units."
            )
    flags = {"positive": values > 0, "not_positive": values <= 0, "missing": np.isnan(values)}
    counts = {key: int(flagged.sum()) for key, flagged in flags.items()}
    return {"column": size.name, **counts, "jumps": jumps, "median": size.median()}, breaks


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


def _inconsistencies(panel: pd.DataFrame, lives: pd.DataFrame) -> list[str]:
    codes, counts = firm_codes(panel), {}

    def ends(values: ArrayLike) -> list[FloatArray]:
        return [over_firms(extreme, values, codes) for extreme in (np.fmin, np.fmax)]

    for name in ("industry", "region"):
        if name in panel:
            low, high = ends(np.where(panel[name].notna(), pd.factorize(panel[name])[0], np.nan))
            counts[f"firms change {name}. A study by {name} keeps each in its first"] = high > low
    if "birth_year" in panel or "age" in panel:
        stated = panel["birth_year"] if "birth_year" in panel else panel["year"] - panel["age"]
        (low, high), slack = ends(stated.astype("float64")), int("month" in panel and "birth_year" not in panel)
        counts["firms have several birth years. The earliest counts"] = high - low > slack
        counts["firms are seen before their birth year, which is then unknown"] = low > lives["first_year"].to_numpy()
        counts["firms have no birth year or age"] = np.isnan(low)
    return [f"{flags.sum():,} {text}." for text, flags in counts.items() if flags.any()]
