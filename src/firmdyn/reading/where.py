"""Which rows meet the conditions of `where`."""

import difflib
import operator
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.core.errors import InputError
from firmdyn.core.options.conditions import ORDERINGS, Condition, as_number
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted
from firmdyn.reading.rows import ParsedRows
from firmdyn.reading.values.parsing import one_spelling, parse_numbers

_ORDERINGS = dict(zip(ORDERINGS, (operator.lt, operator.le, operator.gt, operator.ge), strict=True))


def _numbers_meet(numbers: FloatArray, condition: Condition, reading: Reading) -> BoolArray:
    missing = np.isnan(numbers) | np.isin(numbers, reading.missing_numbers())
    if not condition.values:
        return np.asarray(missing == (condition.operator == "missing"))
    values = [as_number(value) for value in condition.values]
    if None in values:
        raise InputError(f"The condition {condition.text!r} compares numbers with text. Give it a number.")
    if condition.operator in ORDERINGS:
        return np.asarray(_ORDERINGS[condition.operator](numbers, float(condition.values[0])) & ~missing)
    return np.asarray(np.isin(numbers, np.array(values)) == (condition.operator == "="))


def _labels_meet(names: pa.Array, condition: Condition, reading: Reading, notes: list[str]) -> BoolArray:
    """Test a condition on each distinct label, with one more result at the end for rows without a label.

    The value 7 matches 7.0, but not 007.
    """
    parsed = parse_numbers(names, reading.missing_texts())
    if not condition.values:
        missing = np.isnan(parsed.numbers) | np.isin(parsed.numbers, reading.missing_numbers())
        # A single letter marks a suppressed number among numbers, and is a code among words.
        if len(parsed.bad) or np.isnan(parsed.numbers).all():
            missing = np.asarray(pc.is_in(names, pa.array([*reading.missing_texts(), "-"], pa.string())))
            missing = missing | np.isin(parsed.numbers, reading.missing_numbers())
        return np.asarray(np.r_[missing, True] == (condition.operator == "missing"))
    is_padded = np.asarray(pc.match_substring_regex(names, r"^0\d"))
    listed = np.zeros(len(names), dtype=bool)
    for value in condition.values:
        same = np.asarray(pc.equal(names, one_spelling(value)))
        if (number := as_number(value)) is not None and abs(number) < 2**53 and not re.match(r"0\d", value):
            same = same | ((parsed.numbers == number) & ~is_padded)
        if not same.any():
            close = difflib.get_close_matches(value, names[:1000].to_pylist(), n=3, cutoff=0)
            notes.append(f"No row has {condition.column} = {value!r}. The nearest are {', '.join(map(repr, close))}.")
        listed |= same
    return np.asarray(np.r_[listed, False] == (condition.operator == "="))


def _unreadable(rows: ParsedRows, name: str) -> BoolArray:
    found = np.zeros(rows.starts[-1], dtype=bool)
    for run, start in zip(rows.runs, rows.starts, strict=False):
        if name in run.values:
            found[start + run.values[name].bad] = True
    return found


def rows_left_out(rows: ParsedRows, subjects: list[str], reading: Reading, notes: list[str]) -> BoolArray:
    """The rows that fail a condition, each counted under the first. `subjects` name the conditions' columns in `rows`.

    A value that should be a number and is none fails no condition, so that it is refused later and not lost unseen.
    """
    left_out = np.zeros(rows.starts[-1], dtype=bool)
    if not subjects:
        return left_out
    is_row = ~np.isnan(rows.numbers["year"]) | (rows.codes["firm"] >= 0)
    remarks: list[str] = []
    for name, condition in zip(subjects, reading.conditions(), strict=True):
        if name in rows.codes:
            meets = _labels_meet(rows.names[name], condition, reading, remarks)[rows.codes[name]]
        else:
            meets = _numbers_meet(rows.numbers[name], condition, reading) | _unreadable(rows, name)
        fails = is_row & ~meets & ~left_out
        left_out |= fails
        remarks.append(f"Left out: {counted(fails.sum(), 'row[s] that [does|do]')} not meet {condition.text!r}.")
    if left_out[is_row].all():
        raise InputError(f"{rows.runs[0].source}: no row meets the conditions. {' '.join(remarks)} Change `where`.")
    notes += remarks
    for name in {name for name in subjects if name.startswith("(")}:
        rows.codes.pop(name, None)
        rows.numbers.pop(name, None)
    return left_out
