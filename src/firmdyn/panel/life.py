"""A firm's life: from its first row with activity to its last. Every study and the data check use this definition.

A row shows activity if one of its sizes is neither missing nor zero. Files that have a row for every firm and year
fill the years before a birth and after an exit with such empty rows.

A life may begin or end with a change: a merger, a take-over, a split or a new legal form. The columns `entry_by_change`
and `exit_by_change` say so, on any of the firm's rows. Such an entry is no birth, and such an exit is censored.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.columns import _CHANGES, SIZES
from firmdyn.core.errors import InputError
from firmdyn.panel.firms import firm_codes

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


def _by_change(panel: pd.DataFrame, name: str, codes: IntArray) -> BoolArray:
    """For each firm, whether one of its rows has the flag `name`. A missing value, or a missing column, says no."""
    flagged = np.zeros(codes.max(initial=-1) + 1, dtype=bool)
    if name not in panel:
        return flagged
    flags = panel[name]
    if flags.dtype != bool:
        try:
            flags = flags.astype("boolean").fillna(False)
        except (TypeError, ValueError):
            raise InputError(
                f"The panel's column {name!r} must hold true and false, or 1 and 0. Pass it through firmdyn.read first."
            ) from None
    flagged[codes[flags.to_numpy(dtype=bool)]] = True
    return flagged


def _with_changes_on_every_row(panel: pd.DataFrame) -> pd.DataFrame:
    """Repeat each firm's flags of a change on all its rows, so that dropping or summing rows cannot lose them."""
    if not (names := [name for name in _CHANGES if name in panel]):
        return panel
    codes = firm_codes(panel)
    return panel.assign(**{name: _by_change(panel, name, codes)[codes] for name in names})


def living(panel: pd.DataFrame) -> pd.DataFrame:
    """The rows that are part of a firm's life.

    A year without activity between two with it is a gap, the same as a year without a row. An idle month or quarter
    stays, because it is part of its year. A flag of a change on a row that is dropped stays with the firm.
    """
    panel = _with_changes_on_every_row(panel)
    kept = within_life(panel) if "month" in panel or "quarter" in panel else is_active(panel)
    return panel if kept.all() else panel[kept].reset_index(drop=True)
