"""Conditions of `where` on a panel that has already been read."""

from collections.abc import Sequence

import pandas as pd

from firmdyn.core.arrays import BoolArray


def rows_meeting(panel: pd.DataFrame, conditions: Sequence[str]) -> BoolArray:
    """For each row, whether it meets all the conditions."""
    raise NotImplementedError
