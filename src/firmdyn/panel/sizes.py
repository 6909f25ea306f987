"""Logarithms of sizes. A size of zero or less has none, and is counted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError


def log_sizes(panel: pd.DataFrame, columns: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The logarithms of the columns, NaN where there is none, and flags for the values that were zero or less."""
    for column in columns:
        if column not in panel:
            raise InputError(
                f"The study needs the column {column}, which the panel lacks. "
                f"Name it with --column {column}=THEIRS, or under `columns:` in the config."
            )
    levels = panel[list(columns)].astype("float64")
    logs = {name: np.log(values.where(values > 0)) for name, values in levels.items()}
    return pd.DataFrame(logs, copy=False), levels <= 0
