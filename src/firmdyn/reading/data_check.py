"""What a panel looks like before any study: coverage, entry and exit, gaps, outliers and breaks."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.core.columns import _FURTHER, SIZES
from firmdyn.core.wording import counted, significant
from firmdyn.panel.births.dating import CONFIRMED, is_censored, life_histories, stated_births
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.firms import firm_codes, over_firms
from firmdyn.panel.groups import spelt_alike
from firmdyn.panel.life import _with_changes_on_every_row, living, within_life
from firmdyn.panel.prices import Growth, changes_of_units, inflation
from firmdyn.reading.values.suspect import is_shared

JUMP = 10.0
"""A size that changes by more than this factor from one period to the next is an outlier."""
FEWEST_FOR_A_BREAK = 20
ROWS_AT_A_TIME = 1 << 16
_UNUSED_WEIGHT = (
    "The column {name!r} looks like a sampling weight and is not used, so every result is unweighted. If the firms are "
    "a sample, name it in a study that takes weights: --set {word} (`weights` in a config or in Python)."
)


@dataclass(frozen=True)
class DataCheck:
    years: pd.DataFrame
    """For each year: firms, entries and exits. The last two are NaN where the neighbouring year is not covered.

    Entries and exits by a merger or a like change are not counted.
    """
    sizes: pd.DataFrame
    """For each size: how many values are positive, not positive, missing and jumps, and their median."""
    problems: list[str]
    warnings: list[str]
    """The problems that can change a study's answer."""
    entry: Entry = field(default_factory=lambda: Entry("none"))
    exits: int = 0
    inflation: dict[str, float] = field(default_factory=dict)
    """The yearly rate of inflation in each size that looks nominal."""


def check_panel(panel: pd.DataFrame, *, _entry: Entry | None = None) -> DataCheck:
    """Describe a panel and list its problems. The panel must be sorted by firm and period.

    `_entry` is the verdict on its births, if that is at hand.
    """
    unused_weights = panel.attrs.get(_FURTHER, {}).get("unused_weights", ())
    cautions = panel.attrs.get(_FURTHER, {}).get("cautions", ())
    quantities = ["employment", *panel.attrs.get(_FURTHER, {}).get("quantities", ())]
    panel = _with_changes_on_every_row(panel)
    on_file, is_within = len(panel), within_life(panel)
    spanned = panel if is_within.all() else panel[is_within].reset_index(drop=True)
    panel = living(spanned)
    lives = life_histories(panel)
    years = _turnover(panel, lives)
    follows, gaps = _continuity(spanned)
    counts = [_size(spanned[name], follows) for name in SIZES if name in panel]
    entry, growth = _entry or judge_entry(panel, lives), Growth.of(panel, lives)
    money = [name for name in SIZES if name in panel and name not in quantities]
    rates = {name: rate for name in money if (rate := inflation(growth, name))}

    warnings = [_UNUSED_WEIGHT.format(name=name, word=shlex.quote(f"weights={name}")) for name in unused_weights]
    warnings += [*map(str, entry.findings), *cautions]
    if absent := sorted(set(range(spanned["year"].min(), spanned["year"].max() + 1)) - set(years.index)):
        listed = ", ".join(map(str, absent[:10])) + (" and more" if len(absent) > 10 else "")
        warnings.append(f"No firm has a row for {listed}. No birth or exit is dated next to a missing year.")
    warnings += _breaks_in_turnover(years, lives) + _warnings_on_sizes(panel, growth, rates)
    if entry.doubt:
        warnings.append(f"Entry may not be birth: {entry.doubt}.")
    if "age" in panel and panel["age"].min() == 1:
        warnings.append("No firm has age 0. Ages count from 0 in the birth year: if yours count from 1, subtract 1.")

    said = {
        "not_positive": "value[s] [is|are] zero or less",
        "missing": "value[s] [is|are] missing",
        "jumps": f"value[s] change[s|] over {JUMP:g}-fold",
    }
    lesser = [counted(gaps, "firm[s] [has|have] a gap: no row in some period, and one later.")] if gaps else []
    lesser += [f"{row['column']}: {counted(row[key], said[key])}." for row in counts for key in said if row[key]]
    problems = warnings + _idle_rows(on_file, len(spanned), len(panel)) + lesser + _inconsistencies(spanned, lives)
    exits = int(lives["exited"].sum())
    return DataCheck(years.reset_index(), pd.DataFrame(counts), problems, warnings, entry, exits, rates)


def _idle_rows(on_file: int, within: int, used: int) -> list[str]:
    counts = {
        "lie[s|] before [its|their] firm's first activity or after its last, and [is|are] no part of its life": on_file
        - within,
        "lie[s|] between years with activity, and [is|are] in a gap": within - used,
    }
    return [counted(n, f"row[s] whose sizes are all missing or zero {what}.") for what, n in counts.items() if n]


def _warnings_on_sizes(panel: pd.DataFrame, growth: Growth, rates: Mapping[str, float]) -> list[str]:
    said = []
    for name in (name for name in SIZES if name in panel):
        for year, factor in changes_of_units(growth, name).items():
            said.append(
                f"{name}: the median firm changes {significant(factor, 3)}-fold in {year}, which looks like a "
                "change of units."
            )
        if is_shared(panel, name):
            said.append(f"{name} is the same for all firms, or for all of an industry, so it is no firm's own size.")
    if rates:
        listed = ", ".join(f"{name} by {rate:.0%}" for name, rate in rates.items())
        said.append(
            f"Values look nominal: established firms grow year after year ({listed}). If that is inflation, use a "
            "column in constant prices, or name a price index with --deflator."
        )
    return said


def _turnover(panel: pd.DataFrame, lives: pd.DataFrame) -> pd.DataFrame:
    is_new = np.r_[True, np.diff(firm_codes(panel)) != 0] | np.r_[True, np.diff(panel["year"]) != 0]
    years = pd.Series(panel["year"].to_numpy()[is_new]).value_counts().sort_index().to_frame("firms")
    covered = years.index
    entries, exits = lives["first_year"][~lives["entered_by_change"]], lives["last_year"][~lives["left_by_change"]]
    for name, dates, step in (("entries", entries, -1), ("exits", exits, 1)):
        years[name] = dates.value_counts().reindex(covered, fill_value=0).where((covered + step).isin(covered))
    return years.rename_axis("year")


def _continuity(panel: pd.DataFrame) -> tuple[BoolArray, int]:
    """Mark the rows whose firm also has a row in the previous period, and count the firms that skip a period."""
    codes, period = firm_codes(panel), panel["year"].to_numpy(dtype=np.int32)
    if "month" in panel:
        period = 12 * period + panel["month"].to_numpy(dtype=np.int32)
    same_firm = codes[1:] == codes[:-1]
    step, known = np.diff(period), np.sort(pd.unique(period))
    later = np.flatnonzero(same_firm & (step > 1)) + 1
    skips = np.searchsorted(known, period[later]) - np.searchsorted(known, period[later - 1]) > 1
    return np.r_[False, same_firm & (step == 1)], len(np.unique(codes[later[skips]]))


def _size(size: pd.Series, follows: BoolArray) -> dict[str, Any]:
    """A size's row of `DataCheck.sizes`."""
    values, jumps = size.to_numpy(dtype=np.float64), 0
    for start in range(1, len(values), ROWS_AT_A_TIME):
        part = values[start - 1 : start + ROWS_AT_A_TIME]
        growth = np.diff(np.log(np.where(part > 0, part, np.nan)))
        jumps += int(np.count_nonzero((np.abs(growth) > np.log(JUMP)) & follows[start : start + ROWS_AT_A_TIME]))
    flags = {"positive": values > 0, "not_positive": values <= 0, "missing": np.isnan(values)}
    counts = {key: int(flagged.sum()) for key, flagged in flags.items()}
    return {"column": size.name, **counts, "jumps": jumps, "median": size.median()}


def _breaks_in_turnover(years: pd.DataFrame, lives: pd.DataFrame) -> list[str]:
    """Report the years with unusually many entries or exits, which often mark a change of identifiers.

    Two harmless cases are passed over. In the early years of a panel of cohorts the entry rate is high, but each cohort
    is about as large as the one before. And newborn firms often exit at once, so a year counts only if many older firms
    exit too.
    """
    problems, cohorts = [], lives["birth_year"].value_counts()
    is_filling = (lives["birth_year"] >= years.index.min()).mean() > 0.5
    brief = lives.loc[
        (lives["birth_year"] == lives["last_year"]) & ~lives["left_by_change"], "birth_year"
    ].value_counts()
    for name, verb in (("entries", "first seen"), ("exits", "last seen")):
        rate = (years[name] / years["firms"]).dropna()
        for year, value in rate.items():
            usual = rate.drop(year).median()
            if name == "entries" and is_filling and years.loc[year, name] < 1.5 * cohorts.get(year - 1, 0):
                continue
            older, leaving = years.loc[year, "firms"] - cohorts.get(year, 0), years.loc[year, name] - brief.get(year, 0)
            if name == "exits" and leaving <= (usual + 0.1) * older:
                continue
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
            values = panel[name].astype("category").cat.codes
            low, high = ends(values.astype(np.float32).where(values >= 0))
            counts[f"firm[s] change[s|] {name}. A study by {name} keeps each in its first"] = high > low
            if twins := spelt_alike(panel[name].dropna().unique()):
                text = f"row[s] [has|have] the {name} {twins[1]!r}, which counts apart from {twins[0]!r}."
                counts[f"{text} If they are one, write it in one way"] = (panel[name] == twins[1]).to_numpy()
    if "birth_year" in panel or "age" in panel:
        stated = panel["birth_year"] if "birth_year" in panel else panel["year"] - panel["age"]
        (low, high), slack = ends(stated.astype("float64")), int("month" in panel and "birth_year" not in panel)
        counts["firm[s] [has|have] several birth years. The earliest counts"] = high - low > slack
        counts["firm[s] [is|are] seen before [its|their] birth year, which is then unknown"] = (
            low > lives["first_year"].to_numpy()
        )
        births, start = stated_births(panel, codes), lives["first_year"].min()
        if (np.isnan(low) != (lives["first_year"] == start)).any():  # as first appearances would leave it anyway
            counts["firm[s] [has|have] no birth year or age"] = np.isnan(low)
        if CONFIRMED not in panel and is_censored(births, start):
            text = f"firms have the birth year {start}, too many for a cohort, and none an earlier one. That is only "
            counts[f"{text}their first year in the file. If it is their birth, use --births-from {start}"] = (
                births == start
            )
    return [counted(flags.sum(), f"{text}.") for text, flags in counts.items() if flags.any()]
