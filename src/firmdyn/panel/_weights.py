"""Sampling weights: how many firms of the population each firm of a sample stands for."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.core.columns import _FURTHER
from firmdyn.core.errors import InputError
from firmdyn.core.wording import counted, nearest
from firmdyn.panel.firms import firm_codes, over_firms, run_starts


def firm_weights(panel: pd.DataFrame, column: str, *, is_whole: bool = True) -> FloatArray:
    """Each firm's weight in the order of `firm_codes`, from a panel that is sorted by firm and year.

    The panel holds only the rows of the firms' lives, as `as_yearly` gives them. The weight of a firm's first row
    counts. A weight of zero is allowed, and the caller must leave that firm out. All weights may be zero in a block
    of a panel, which is not `is_whole`.
    """
    if column not in panel:
        advice = nearest(column, [str(name) for name in panel.columns])
        raise InputError(f"`weights: {column}` names a column that the panel lacks. {advice}")
    if not pd.api.types.is_numeric_dtype(panel[column]):
        raise InputError(f"`weights: {column}` names a column of text. Name the column of numbers that holds them.")
    weights = panel[column].to_numpy(dtype=np.float64, na_value=np.nan)
    if is_whole or weights.any():
        refuse_bad_weights(
            weights, lambda at: f"Firm {panel['firm'].iloc[at]} in {panel['year'].iloc[at]}, column {column!r}"
        )
    return weights[run_starts(firm_codes(panel))]


def representative(weights: FloatArray) -> BoolArray:
    """Mark a subsample that looks like the population without weights: each firm with a chance by its weight.

    The tests of how firms came into a file use it, or they would take a stratum's edge for a size threshold. The
    firms are picked by a fixed, evenly spread sequence, so no seed is needed.
    """
    evenly_spread = np.arange(len(weights)) * (np.sqrt(5) - 1) / 2 % 1
    return evenly_spread * np.quantile(weights, 0.95) < weights if len(weights) else np.zeros(0, dtype=bool)


def representative_rows(panel: pd.DataFrame) -> BoolArray:
    """The rows of the `representative` firms, or all rows if reading recorded no column as sampling weights."""
    rules = panel.attrs.get(_FURTHER, {}).get("over_periods", {})
    if (column := next((name for name, rule in rules.items() if rule == "firm" and name in panel), None)) is None:
        return np.ones(len(panel), dtype=bool)
    codes = firm_codes(panel)
    return representative(np.nan_to_num(over_firms(np.fmax, panel[column], codes)))[codes]


def refuse_bad_weights(weights: FloatArray, place: Callable[[int], str]) -> None:
    """Raise an error for a weight that is negative, missing or infinite. `place` says where a row is to be found."""
    if (wrong := ~np.isfinite(weights) | (weights < 0)).any():
        first = int(wrong.argmax())
        value = "missing" if np.isnan(weights[first]) else f"{weights[first]:g}"
        raise InputError(
            f"{place(first)}: the sampling weight is {value}. Give every row of a firm's life a weight of zero or "
            f"more, where zero leaves the firm out. Rows without such a weight: {wrong.sum():,}."
        )
    if len(weights) and not weights.any():
        raise InputError(f"{place(0)}: this sampling weight and all the others are zero. Name another column.")


def weight_notes(panel: pd.DataFrame, column: str) -> list[str]:
    """Count the firms whose weight varies and those whose weight is zero. The panel is as for `firm_weights`."""
    weights, codes = panel[column].to_numpy(dtype=np.float64), firm_codes(panel)
    first, notes = weights[run_starts(codes)], []
    if varying := len(np.unique(codes[weights != first[codes]])):
        notes.append(
            f"The weight {column!r} varies within {counted(varying, 'firm[s]')}. The weight of a firm's first row "
            "counts, because a weight that follows later size is not valid: it depends on what is to be explained."
        )
    if zeros := np.count_nonzero(first == 0):
        notes.append(f"Left out of weighted estimates: {counted(zeros, 'firm[s]')} whose weight {column!r} is zero.")
    return notes
