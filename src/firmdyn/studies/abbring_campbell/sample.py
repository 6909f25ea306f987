"""The cohort: firms seen from birth, in event time (section 2.1)."""

import numpy as np
import pandas as pd

from firmdyn.arrays import BoolArray, IntArray
from firmdyn.errors import InputError
from firmdyn.panel.cohorts import life_histories
from firmdyn.panel.groups import EVERYONE, group_labels, split_groups
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import Rule, trim
from firmdyn.studies.abbring_campbell.model import EXITED, SURVIVED, UNKNOWN

COLUMNS = ["group", "firm", "age", "size", "log_sales", "fate", "followed"]


def panel_columns(measure: str, by: str | None) -> list[str]:
    """The columns that the sample reads."""
    return ["firm", "year", "month", "birth_year", "age", "region", measure, *([by] if by else [])]


def _in_order(panel: pd.DataFrame) -> tuple[pd.DataFrame, IntArray, pd.Index]:
    """The panel sorted by firm and period with its firms numbered, each row's running period, and the firms' names."""
    keys = [name for name in ("year", "month") if name in panel]

    def refuse(flagged: BoolArray, problem: str) -> None:
        if flagged.any():
            row = panel.iloc[int(flagged.argmax())]
            raise InputError(f"Firm {row['firm']}, {', '.join(f'{key} {row[key]}' for key in keys)}: {problem}.")

    if not {"firm", "year"} <= set(panel):
        raise InputError("The panel needs the columns firm and year. Rename yours.")
    bad = panel[["firm", *keys]].isna().any(axis=1) | ("month" in panel and ~panel["month"].isin(range(1, 13)))
    refuse(bad.to_numpy(), "every row needs a firm, a year, and a month from 1 to 12 if there is a `month` column")
    period = panel["year"].to_numpy(dtype=np.int64)
    if "month" in panel:
        period = 12 * period + panel["month"].to_numpy(dtype=np.int64) - 1
    codes, names = pd.factorize(panel["firm"], sort=True)
    order = np.argsort(codes * (period.max(initial=0) + 1) + period, kind="stable")
    panel, codes, period = panel.take(order).reset_index(drop=True), codes[order], period[order]
    refuse((np.diff(codes) == 0) & (np.diff(period) == 0), "this period has two rows. Remove one, or sum them")
    return panel.assign(firm=codes), period, names


def _seen_from_birth(panel: pd.DataFrame, first: IntArray, covered: IntArray) -> BoolArray:
    """For each firm, whether its first period with sales is its first period of life."""
    after_silence = np.isin(first - 1, covered)
    if "birth_year" not in panel and "age" not in panel:
        return after_silence
    stated = life_histories(panel)["birth_year"].to_numpy()
    if "month" not in panel:
        return stated == first
    return (stated == first // 12) & (after_silence | (first % 12 == 0))


def _relative(logs: pd.Series, panel: pd.DataFrame, period: IntArray, relative_to: str | None) -> pd.Series:
    if relative_to == "region" and "region" not in panel:
        raise InputError("`relative_to: region` needs the column region. Map it under `columns:`, or use `period`.")
    keys = [period, panel["region"]] if relative_to == "region" else [period]
    return logs - logs.groupby(keys, dropna=False).transform("mean") if relative_to else logs


def build_sample(
    panel: pd.DataFrame,
    *,
    measure: str = "sales",
    horizon: int = 12,
    relative_to: str | None = None,
    by: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sample up to the age `horizon` + 1, and the ledger of what each rule dropped in each group.

    A history ends in an exit only if the panel covers the next period. It is censored at the panel's end, at a period
    that the panel skips, and before a missing value, where the firm is known to have survived only if it sells again.
    `followed` is the number of periods for which a firm could have been seen.
    """
    panel, period, names = _in_order(panel[[name for name in panel if name in panel_columns(measure, by)]])
    logs, idle = (frame[measure] for frame in log_sizes(panel, [measure]))
    logs = _relative(logs.where(np.isfinite(logs)), panel, period, relative_to)
    codes, covered, periods = panel["firm"].to_numpy(), np.sort(pd.unique(period)), pd.Series(period)

    operating = periods.where(~idle).groupby(codes)
    first, last = (end.fillna(0).to_numpy(dtype=np.int64) for end in (operating.min(), operating.max()))
    span = np.searchsorted(covered, last) - np.searchsorted(covered, first) + 1
    breaks = covered[~np.isin(covered + 1, covered)]
    panel_end = breaks[np.searchsorted(breaks, first)]
    first_missing = periods.where(logs.isna() & ~idle).groupby(codes).min().to_numpy()
    last_sale = periods.where(logs.notna()).groupby(codes).max().to_numpy()
    end = np.fmin(np.minimum.reduce([last, panel_end, first + horizon]), first_missing - 1)
    fate = np.select([end == panel_end, end == last, end == last_sale], [UNKNOWN, EXITED, UNKNOWN], SURVIVED)

    rows = pd.DataFrame(
        {
            "group": group_labels(panel, by),
            "firm": codes,
            "age": period - first[codes] + 1,
            "size": panel[measure].astype("float64"),
            "log_sales": logs,
            "fate": fate.astype(np.int8)[codes],
            "followed": (panel_end - first + 1)[codes],
            "idle": idle,
            "old": ~_seen_from_birth(panel, first, covered)[codes],
            "returns": (operating.count().to_numpy() < span)[codes],
            "unseen": period >= np.fmin(first_missing, panel_end + 1)[codes],
        }
    )
    rules: dict[str, Rule] = {
        f"Rows with {measure} of zero or less": lambda left: left["idle"],
        "Not seen from birth": lambda left: left["old"],
        "Shut down and returned": lambda left: left["returns"],
        f"Rows past age {horizon + 1}": lambda left: left["age"] > horizon + 1,
        "Rows from a missing value or period on": lambda left: left["unseen"],
    }
    trimmed = {group: trim(part, rules) for group, part in split_groups(rows)} or {EVERYONE: trim(rows, rules)}
    ledger = pd.concat({group: ledger for group, (_, ledger) in trimmed.items()}, names=["group", None])
    ledger = ledger.reset_index("group").reset_index(drop=True).assign(period="month" if "month" in panel else "year")
    sample = pd.concat([kept[COLUMNS] for kept, _ in trimmed.values()], ignore_index=True)
    return sample.assign(firm=names.take(sample["firm"])), ledger
