"""Conditions of `where` on a panel that has already been read."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from firmdyn.core.arrays import BoolArray
from firmdyn.core.errors import InputError
from firmdyn.core.options.conditions import ORDERINGS, Condition, parse_condition
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted, nearest
from firmdyn.reading.columns.matching import find_column, has_column
from firmdyn.reading.values.parsing import one_spelling, parse_numbers
from firmdyn.reading.where import _labels_meet, _numbers_meet


def _meets(column: pd.Series, condition: Condition, remarks: list[str]) -> BoolArray:
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        return _numbers_meet(column.to_numpy(dtype=np.float64, na_value=np.nan), condition, Reading())
    codes, distinct = pd.factorize(column)
    names = pa.array([one_spelling(str(name)) for name in distinct], pa.string())
    if condition.operator not in ORDERINGS:
        return _labels_meet(names, condition, Reading(), remarks)[codes]
    parsed = parse_numbers(names, [])
    if len(parsed.bad) or (len(names) and np.isnan(parsed.numbers).all()):
        example = str(names[parsed.bad[0] if len(parsed.bad) else 0])
        raise InputError(
            f"The condition {condition.text!r} needs numbers, but {condition.column!r} holds text such as {example!r}. "
            "List the values to keep with =, or those to leave out with !=."
        )
    return _numbers_meet(np.r_[parsed.numbers, np.nan], condition, Reading())[codes]


def rows_meeting(panel: pd.DataFrame, conditions: Sequence[str], *, is_whole: bool = True) -> BoolArray:
    """For each row, whether it meets all the conditions. Conditions that keep no row of a whole panel are an error.

    Sizes are compared as the panel has them: in levels, and after any deflator.
    """
    kept, known = np.ones(len(panel), dtype=bool), [str(name) for name in panel.columns]
    remarks: list[str] = []
    for condition in map(parse_condition, conditions):
        if not has_column(known, condition.column):
            raise InputError(
                f"The condition {condition.text!r} names a column that the panel lacks. It has "
                f"{', '.join(known[:30])}. {nearest(condition.column, known)}"
            )
        fails = kept & ~_meets(panel[find_column(known, condition.column, "The panel")], condition, remarks)
        kept &= ~fails
        remarks.append(f"Left out: {counted(fails.sum(), 'row[s] that [does|do]')} not meet {condition.text!r}.")
    if is_whole and conditions and not kept.any():
        raise InputError(f"No row meets the conditions. {' '.join(remarks)} Change `where`.")
    return kept
