"""The cohort: firms seen from birth, in event time (section 2.1)."""

import numpy as np
import pandas as pd

from firmdyn.arrays import BoolArray, IntArray
from firmdyn.errors import InputError
from firmdyn.panel.cohorts import firm_codes, life_histories
from firmdyn.panel.groups import EVERYONE, group_labels, split_groups
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import Rule, trim
from firmdyn.studies.abbring_campbell.model import EXITED, SURVIVED, UNKNOWN

COLUMNS = ["group", "firm", "age", "log_sales", "fate", "followed"]
PANEL_COLUMNS = ["firm", "year", "month", "birth_year", "age", "region", "sales"]


def _in_order(panel: pd.DataFrame) -> tuple[pd.DataFrame, IntArray]:
    """The panel sorted by firm and period, and each row's period as a running number."""
    keys = [name for name in ("year", "month") if name in panel]
    panel = panel.sort_values(["firm", *keys], ignore_index=True)
    bad = panel[keys].isna().any(axis=1) | (~panel["month"].isin(range(1, 13)) if "month" in panel else False)
    for problem, flagged in {
        "is no period. Give every row a year, and a month from 1 to 12 or no `month` column": bad,
        "is there twice. Remove one row, or sum them": (panel[["firm", *keys]] == panel[["firm", *keys]].shift()).all(
            axis=1
        ),
    }.items():
        if flagged.any():
            row = panel.loc[flagged.idxmax()]
            raise InputError(f"Firm {row['firm']}: {', '.join(f'{key} {row[key]}' for key in keys)} {problem}.")
    period = 12 * panel["year"] + panel["month"] - 1 if "month" in panel else panel["year"]
    return panel, period.to_numpy(dtype=np.int64)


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
    panel: pd.DataFrame, *, horizon: int = 12, relative_to: str | None = None, by: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sample up to the age `horizon` + 1, and the ledger of what each rule dropped in each group.

    A firm operates in a period if it has a row whose sales are not zero or less. A history ends in an exit only if the
    panel covers the next period. It is censored at the panel's end, at a period that the panel skips, and before a
    missing value. `followed` is the number of periods for which a firm could have been seen.
    """
    panel, period = _in_order(panel)
    logs, idle = (frame["sales"] for frame in log_sizes(panel, ["sales"]))
    logs = _relative(logs.where(np.isfinite(logs)), panel, period, relative_to)
    codes, covered = firm_codes(panel), np.unique(period)

    operating = pd.Series(period).where(~idle).groupby(codes)
    first, last = (end.fillna(0).to_numpy(dtype=np.int64) for end in (operating.min(), operating.max()))
    span = np.searchsorted(covered, last) - np.searchsorted(covered, first) + 1
    breaks = covered[~np.isin(covered + 1, covered)]
    panel_end = breaks[np.searchsorted(breaks, first)]
    first_missing = pd.Series(period).where(logs.isna() & ~idle).groupby(codes).min().to_numpy()
    end = np.fmin(np.minimum.reduce([last, panel_end, first + horizon]), first_missing - 1)
    fate = np.where(end == panel_end, UNKNOWN, np.where(end == last, EXITED, SURVIVED))

    rows = pd.DataFrame(
        {
            "group": group_labels(panel, by),
            "firm": panel["firm"],
            "age": period - first[codes] + 1,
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
        "Rows with sales of zero or less": lambda left: left["idle"],
        "Not seen from birth": lambda left: left["old"],
        "Shut down and returned": lambda left: left["returns"],
        f"Rows past age {horizon + 1}": lambda left: left["age"] > horizon + 1,
        "Rows from a missing value or period on": lambda left: left["unseen"],
    }
    trimmed = {group: trim(part, rules) for group, part in split_groups(rows)} or {EVERYONE: trim(rows, rules)}
    ledger = pd.concat({group: ledger for group, (_, ledger) in trimmed.items()}, names=["group", None])
    ledger = ledger.reset_index("group").reset_index(drop=True).assign(period="month" if "month" in panel else "year")
    return pd.concat([kept[COLUMNS] for kept, _ in trimmed.values()], ignore_index=True), ledger
