"""The cohort: firms seen from birth, in event time (section 2.1)."""

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.columns import _ENTRY_BY_CHANGE, _EXIT_BY_CHANGE
from firmdyn.core.errors import InputError
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import over_firms
from firmdyn.panel.groups import group_labels
from firmdyn.panel.life import _by_change, within_life
from firmdyn.panel.prices import looks_nominal
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import Rule, rows_kept
from firmdyn.studies.abbring_campbell.model import EXITED, SURVIVED, UNKNOWN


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
    if (np.diff(key := codes * (period.max(initial=0) + 1) + period) < 0).any():
        order = np.argsort(key, kind="stable")
        panel, codes, period = panel.take(order), codes[order], period[order]
    refuse((np.diff(codes) == 0) & (np.diff(period) == 0), "this period has two rows. Remove one, or sum them")
    return panel.reset_index(drop=True).assign(firm=codes.astype(np.int32)), period.astype(np.int32), names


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


def follow_cohort(
    panel: pd.DataFrame,
    *,
    measure: str = "sales",
    horizon: int = 12,
    relative_to: str | None = "detect",
    by: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Put every firm's history in event time, and flag the rows that cannot be used.

    Returns the cohort, with one row for each of the panel's, and a table of one row that describes the periods.

    A history ends in an exit only if the panel covers the next period. It is censored at the panel's end, at a period
    that the panel skips, and before a missing value, where the firm is known to have survived only if it sells again.
    It is also censored where the firm leaves by a merger or the like, and a firm that enters so is not seen from birth.
    `followed` is the number of periods for which a firm could have been seen. If sales look nominal and each period's
    mean is taken out for that reason, the second table has their `inflation`.
    """
    panel, period, names = _in_order(panel)
    inflation = looks_nominal(panel, measure) if relative_to == "detect" else None
    if relative_to == "detect":
        relative_to = "period" if inflation else None
    logs, not_positive = (frame[measure] for frame in log_sizes(panel, [measure]))
    is_alive = within_life(panel)
    idle = not_positive | ~is_alive
    logs = _relative(logs.where(np.isfinite(logs)), panel, period, relative_to)
    codes, covered = panel["firm"].to_numpy(), np.sort(pd.unique(period[is_alive]))

    def extreme(kind: np.ufunc, among: pd.Series) -> FloatArray:
        return over_firms(kind, np.where(among, period, np.nan), codes)

    first, last = (np.nan_to_num(extreme(kind, ~idle)).astype(np.int32) for kind in (np.fmin, np.fmax))
    span = np.searchsorted(covered, last) - np.searchsorted(covered, first) + 1
    breaks = covered[~np.isin(covered + 1, covered)]
    panel_end = breaks[np.searchsorted(breaks, first)]
    entered, left = (_by_change(panel, name, codes) for name in (_ENTRY_BY_CHANGE, _EXIT_BY_CHANGE))
    seen_until = np.where(left, np.minimum(last, panel_end), panel_end)
    first_missing, last_sale = extreme(np.fmin, logs.isna() & ~idle), extreme(np.fmax, logs.notna())
    end = np.fmin(np.minimum.reduce([last, panel_end, first + horizon]), first_missing - 1)
    fate = np.select([end == seen_until, end == last, end == last_sale], [UNKNOWN, EXITED, UNKNOWN], SURVIVED)

    flags = {
        "idle": not_positive,
        "old": (entered | ~_seen_from_birth(panel, first, covered))[codes],
        "returns": (np.bincount(codes[~idle], minlength=len(span)) < span)[codes],
        "unseen": (period >= np.fmin(first_missing, panel_end + 1)[codes]) | ~is_alive,
    }
    columns = {
        "group": group_labels(panel, by).array,
        "firm": names.take(codes),
        "age": period - first[codes] + 1,
        "size": panel[measure].to_numpy(dtype=float),
        "log_sales": logs.to_numpy(),
        "fate": fate.astype(np.int8)[codes],
        "followed": (seen_until - first + 1)[codes],
    }
    periods = pd.DataFrame({"period": ["month" if "month" in panel else "year"]})
    return pd.DataFrame(columns | flags, copy=False), periods.assign(inflation=inflation) if inflation else periods


def trim_cohort(
    cohort: pd.DataFrame, periods: pd.DataFrame, *, measure: str = "sales", horizon: int = 12
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sample up to the age `horizon` + 1, and the ledger, which counts what each rule dropped in each group."""
    rules: dict[str, Rule] = {
        f"Rows with {measure} of zero or less": lambda left: left["idle"],
        "Not seen from birth": lambda left: left["old"],
        "Shut down and returned": lambda left: left["returns"],
        f"Rows past age {horizon + 1}": lambda left: left["age"] > horizon + 1,
        "Rows from a missing value or period on": lambda left: left["unseen"],
    }
    kept, ledger = rows_kept(cohort, rules)
    names = ("group", "firm", "age", "size", "log_sales", "fate", "followed")
    sample = pd.DataFrame({name: cohort[name].array.take(kept) for name in names}, copy=False)
    return sample, ledger.assign(**periods.iloc[0])


def build_sample(
    panel: pd.DataFrame,
    *,
    measure: str = "sales",
    horizon: int = 12,
    relative_to: str | None = "detect",
    by: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`follow_cohort` and then `trim_cohort`. Returns the sample and the ledger."""
    cohort, periods = follow_cohort(panel, measure=measure, horizon=horizon, relative_to=relative_to, by=by)
    return trim_cohort(cohort, periods, measure=measure, horizon=horizon)
