"""The check of a DataFrame that is said to be in standard columns."""

import os
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.panel.firms import firm_codes

READ_FIRST = "Pass it through firmdyn.read first, or use firmdyn.estimate, which does that."


def standard_panel(panel: Any) -> pd.DataFrame:
    """The panel with each firm's rows together and in order, as the studies need it."""
    if not isinstance(panel, pd.DataFrame):
        given = f"the path {os.fspath(panel)!r}" if isinstance(panel, str | os.PathLike) else type(panel).__name__
        raise InputError(f"The panel must be a DataFrame in standard columns, not {given}. {READ_FIRST}")
    if lacking := [name for name in ("firm", "year") if name not in panel]:
        raise InputError(
            f"The panel has no column {lacking[0]!r}, only {', '.join(map(str, panel.columns[:20]))}. {READ_FIRST}"
        )
    keys = [name for name in ("firm", "year", "month") if name in panel]
    for name in (*keys[1:], "birth_year", "age", *SIZES):
        if name in panel and not pd.api.types.is_numeric_dtype(panel[name]):
            raise InputError(f"The panel's column {name!r} holds {panel[name].dtype}, not numbers. {READ_FIRST}")
    if (gaps := panel[keys].isna().any(axis=1)).any():
        raise InputError(f"The panel's row {gaps.idxmax()!r} lacks its {' or '.join(keys)}. {READ_FIRST}")
    period = panel["year"].to_numpy() * 12 + (panel["month"].to_numpy() if "month" in panel else 0)
    firms = np.diff(firm_codes(panel))
    if ((firms > 0) | ((firms == 0) & (np.diff(period) > 0))).all():
        return panel
    if (repeats := panel.duplicated(keys)).any():
        firm, year = panel.loc[repeats.to_numpy(), ["firm", "year"]].iloc[0]
        raise InputError(f"The panel has two rows for firm {firm} in {year}. Remove one, or sum them in firmdyn.read.")
    return panel.sort_values(keys, ignore_index=True)
