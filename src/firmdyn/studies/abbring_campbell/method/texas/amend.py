"""One amount for each permit and month, from returns that are repeated, amended, or not filed at all.

Where no return came in, the monthly files show the state's own assessment, with no mark: a fixed placeholder, or a copy
of one of the permit's best months. It appears late, and the real return often follows.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

KEY = ["permit", "month"]
LATE = 2
"""A return is late if it is published this many months after its period, or more."""


def _assessed(returns: pd.DataFrame, late: pd.Series, placeholders: Sequence[float]) -> pd.Series:
    positive = returns["tax"].where(returns["tax"] > 0)
    same = returns.assign(on_time=returns["month"].mask(late)).groupby(["permit", "tax"], sort=False)
    # An amount filed on time for several months is the owner's habit, not the state's copy.
    copied = (same["month"].transform("nunique") > 1) & (same["on_time"].transform("nunique") <= 1)
    high = positive > positive.groupby(returns["permit"]).transform("min")
    return returns["tax"].isin(placeholders) | (late & copied & high)


def resolve_amendments(returns: pd.DataFrame, placeholders: Sequence[float]) -> tuple[pd.DataFrame, dict[str, int]]:
    """One row for each permit and month, with `receipts` NaN where they are unknown, and the rows each rule touched.

    The last published return counts, except that a zero never erases sales that were filed on time. A late amount that
    a zero follows is usually an assessment, but may be real, so the month is unknown.
    """
    late = returns["published"] - returns["month"] >= LATE
    assessed = _assessed(returns, late, placeholders) | returns["receipts"].isna()
    sold = ~assessed & (returns["receipts"] > 0)
    month = returns.groupby(KEY, sort=False).ngroup()
    place = pd.Series(np.arange(len(returns)), returns.index)
    last_zero = place.where(~assessed & ~sold).groupby(month).transform("max")
    doubted = sold & late & (last_zero > place)
    rank = np.select([sold & ~doubted, doubted, ~assessed], [3, 2, 1], 0)

    ranked = returns.assign(receipts=returns["receipts"].clip(lower=0).mask(assessed | doubted))
    chosen = ~month.iloc[np.argsort(rank, kind="stable")].duplicated(keep="last").reindex(returns.index)
    saved = chosen & sold & ~doubted & (last_zero > place)
    counts = {
        "rows that repeat or amend a permit's month": len(returns) - int(chosen.sum()),
        "rows that are the state's assessments, or blank": int(assessed.sum()),
        "months with sales that a later zero did not erase": int(saved.sum()),
        "months whose amount is unknown": int(ranked.loc[chosen, "receipts"].isna().sum()),
        "negative amounts, taken as zero": int((returns["receipts"] < 0).sum()),
    }
    return ranked[chosen].drop(columns=["tax", "published"]).sort_values(KEY, ignore_index=True), counts
