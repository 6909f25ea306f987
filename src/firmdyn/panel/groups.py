"""Splitting a panel into the groups that a study runs on."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firmdyn.core.arrays import IntArray
from firmdyn.core.errors import InputError
from firmdyn.panel.firms import _first_rows, firm_codes, over_firms

EVERYONE = "all"
NO_GROUP = "(missing)"


def spelt_alike(names: Iterable[Any]) -> tuple[str, str] | None:
    """Two of these distinct names that differ only in letter case, the width of letters or a closing period."""
    seen: dict[str, str] = {}
    for name in map(str, names):
        if (first := seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            return first, name
    return None


def first_known(panel: pd.DataFrame, column: str) -> pd.Series:
    """Each firm's first value that is not missing, in the order of `firm_codes`."""
    codes = firm_codes(panel)
    if not panel[column].hasnans:
        return pd.Series(panel[column].array.take(_first_rows(codes)))
    place = over_firms(np.fmin, np.where(panel[column].notna(), np.arange(len(panel)), np.nan), codes)
    return pd.Series(panel[column].array.take(np.nan_to_num(place, nan=-1).astype(np.int64), allow_fill=True))


def _first_names(panel: pd.DataFrame, column: str) -> pd.Series:
    if column not in panel:
        raise InputError(
            f"`by: {column}` names a column that the panel lacks. Map it under `columns:`, or remove it from `by`."
        )
    return first_known(panel, column).convert_dtypes().astype("string").fillna(NO_GROUP).astype("str")


def group_labels(panel: pd.DataFrame, by: str | Sequence[str] | None) -> pd.Series:
    """Each row's group, as categories of text. A firm stays in the first group that it has, so that none is split.

    With several columns, a group's name is their values with " / " between them.
    """
    if not by:
        return pd.Series(pd.Categorical.from_codes(np.zeros(len(panel), np.int8), [EVERYONE]), index=panel.index)
    names, *others = (_first_names(panel, column) for column in ([by] if isinstance(by, str) else by))
    if others:
        # Two different pairs of values must not get one name.
        parts = [one.str.replace(" / ", " // ", regex=False) for one in (names, *others)]
        names = parts[0].str.cat(parts[1:], sep=" / ")
    return pd.Series(pd.Categorical(names).take(firm_codes(panel)), index=panel.index)


def positions_by(values: ArrayLike) -> dict[Any, IntArray]:
    """The rows that have each value, in the values' order. Rows without a value are left out."""
    codes, distinct = pd.factorize(values, sort=True)
    # NumPy sorts small whole numbers in linear time.
    codes = (codes + 1).astype(np.min_scalar_type(len(distinct)))
    order, ends = np.argsort(codes, kind="stable"), np.bincount(codes, minlength=1).cumsum()
    return dict(zip(distinct, np.split(order, ends[:-1])[1:], strict=True))


def split_groups(sample: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each value of the column `group`, in alphabetical order. Rows that lie together are not copied."""
    if sample["group"].nunique() == 1:
        yield str(sample["group"].iloc[0]), sample
        return
    for name, rows in positions_by(sample["group"]).items():
        together = rows[-1] - rows[0] == len(rows) - 1
        yield str(name), sample.iloc[rows[0] : rows[-1] + 1] if together else sample.take(rows)
