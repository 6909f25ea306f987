"""Splitting a panel into the groups that a study runs on."""

from collections.abc import Iterator

import pandas as pd

from firmdyn.errors import InputError
from firmdyn.panel.cohorts import firm_codes

EVERYONE = "all"
NO_GROUP = "(missing)"


def group_labels(panel: pd.DataFrame, by: str | None) -> pd.Series:
    """Each row's group as text. A firm stays in the first group that it has, so that none is split."""
    if by is None:
        return pd.Series(EVERYONE, index=panel.index, dtype="str")
    if by not in panel:
        raise InputError(f"`by: {by}` names a column that the panel lacks. Map it under `columns:`, or remove `by`.")
    first = panel[by].groupby(firm_codes(panel)).transform("first")
    return first.convert_dtypes().astype("string").fillna(NO_GROUP).astype("str")


def split_groups(sample: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each value of the column `group`, in alphabetical order."""
    if sample["group"].nunique() == 1:  # spares a copy of the panel
        yield str(sample["group"].iloc[0]), sample
        return
    for name, rows in sample.groupby("group", sort=True, observed=True):
        yield str(name), rows
