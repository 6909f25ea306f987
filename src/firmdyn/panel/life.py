"""A firm's life: from its first row with activity to its last. Every study and the data check use this definition.

A row shows activity if one of its sizes is neither missing nor zero. Files that have a row for every firm and year
fill the years before a birth and after an exit with such empty rows.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray
from firmdyn.core.columns import SIZES

ACTIVITIES = tuple(name for name in SIZES if name != "opening_capital")
"""The sizes that show activity. Opening capital does not, because it can be positive in the year after an exit."""
ACTIVE = "is_active"
"""The column that marks the rows with activity, in a panel that was read without some of its sizes."""


def any_activity(sizes: Iterable[Any], rows: int) -> BoolArray:
    """For each row, whether one of the columns is neither missing nor zero. It asks for no more columns than needed."""
    active = np.zeros(rows, dtype=bool)
    for size in sizes:
        values = pd.Series(size, copy=False).to_numpy(dtype=np.float64, na_value=np.nan)
        active |= (values > 0) | (values < 0)
        if active.all():
            break
    return active


def is_active(panel: pd.DataFrame | Mapping[str, Any]) -> BoolArray:
    """For each row, whether it shows activity. If no row of the panel does, every row counts as active."""
    if ACTIVE in panel:
        return np.asarray(panel[ACTIVE], dtype=bool)
    active = any_activity((panel[name] for name in ACTIVITIES if name in panel), len(panel["year"]))
    return active if active.any() else ~active


def within_life(panel: pd.DataFrame) -> BoolArray:
    """For each row, whether it lies from its firm's first activity to its last."""
    active = is_active(panel)
    if active.all():
        return active
    period = panel["year"].astype("float64")
    if part := next((name for name in ("month", "quarter") if name in panel), None):
        period = 12 * period + panel[part]
    lives = period.where(active).groupby(pd.factorize(panel["firm"])[0])
    return np.asarray(period.between(lives.transform("min"), lives.transform("max")))


def living(panel: pd.DataFrame) -> pd.DataFrame:
    """The rows that are part of a firm's life.

    A year without activity between two with it is a gap, the same as a year without a row. An idle month or quarter
    stays, because it is part of its year.
    """
    kept = within_life(panel) if "month" in panel or "quarter" in panel else is_active(panel)
    return panel if kept.all() else panel[kept].reset_index(drop=True)
