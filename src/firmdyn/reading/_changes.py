"""Read which firms enter or leave by a merger, a take-over, a split or a change of legal form."""

import numpy as np
import pyarrow as pa

from firmdyn.core.arrays import BoolArray
from firmdyn.core.columns import _CHANGES, _ENTRY_BY_CHANGE, _EXIT_BY_CHANGE
from firmdyn.core.errors import InputError
from firmdyn.core.options.conditions import ORDERINGS, Condition
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted
from firmdyn.reading.rows import ParsedRows
from firmdyn.reading.values.parsing import _BLANK, _matches, parse_numbers
from firmdyn.reading.where import _labels_meet, _numbers_meet

_TRUE, _FALSE = r"(?i)^(1([.,]0+)?|true|t|yes|y)$", r"(?i)^(0([.,]0+)?|false|f|no|n)$"
_NOTES = {
    _ENTRY_BY_CHANGE: "firm[s] [is|are] marked as entering by a merger or a like change. Such an entry is no birth.",
    _EXIT_BY_CHANGE: "firm[s] [is|are] marked as leaving by a merger or a like change. Such an exit is censored.",
}


def changed_firms(rows: ParsedRows, data: BoolArray, reading: Reading, notes: list[str]) -> dict[str, BoolArray]:
    """For each of the two flags that the file gives, whether each firm has it, by the firm's code.

    A flag counts on any row of the firm. That includes a row that `where` leaves out, because registers often give the
    reason for an exit in a last row that has no employment.
    """
    found, firm, conditions = {}, rows.codes["firm"], reading._change_conditions()
    for name in (name for name in _CHANGES if name in rows.codes):
        if name in conditions:
            is_true = _meeting(rows, data, name, conditions[name], reading, notes)
        else:
            is_true = _true(rows, data, name, reading)
        flagged = found[name] = np.zeros(len(rows.names["firm"]), dtype=bool)
        flagged[firm[is_true[rows.codes[name]] & (firm >= 0)]] = True
        notes.append(counted(len(np.unique(firm[data & flagged[firm]])), _NOTES[name]))
    return found


def _is_missing(names: pa.Array, reading: Reading) -> BoolArray:
    declared = np.isin(names.to_pylist(), reading.missing_texts())
    return _matches(names, _BLANK) | declared | np.isin(parse_numbers(names, []).numbers, reading.missing_numbers())


def _refuse(rows: ParsedRows, data: BoolArray, name: str, is_wrong: BoolArray, problem: str) -> None:
    """Stop at the first row of data whose label is one of the wrong ones."""
    if is_wrong.any() and (wrong := data & np.r_[is_wrong, False][rows.codes[name]]).any():
        position = int(wrong.argmax())
        raise InputError(f"{rows.place(position, name)}: {rows.label(name, position)[:60]!r} {problem}")


def _true(rows: ParsedRows, data: BoolArray, name: str, reading: Reading) -> BoolArray:
    """For each distinct value of a flag, whether it says yes. The last result is for empty cells, which say no."""
    names = rows.names[name]
    is_true, is_missing = _matches(names, _TRUE), _is_missing(names, reading)
    heading = next(run.headings[name] for run in rows.runs if name in run.headings)
    problem = (
        f"is not 0 or 1, true or false, or yes or no, as {name} must be. Correct it or, if the column holds reasons, "
        f"list those that are changes in place of naming the column: --{name.replace('_', '-')} "
        f'"{heading} = A, B" (`{name}:` in a config).'
    )
    _refuse(rows, data, name, ~(is_true | is_missing | _matches(names, _FALSE)), problem)
    return np.r_[is_true & ~is_missing, False]


def _meeting(
    rows: ParsedRows, data: BoolArray, name: str, condition: Condition, reading: Reading, notes: list[str]
) -> BoolArray:
    """For each distinct reason, whether it meets the condition. The last result is for empty cells.

    Unlike in `where`, a missing value does not meet `!=`. Most rows have no reason, so every firm would be flagged.
    """
    names = rows.names[name]
    if condition.operator in ORDERINGS:
        parsed = parse_numbers(names, reading.missing_texts())
        problem = f"is not a number, as {condition.text!r} needs. Correct it, or list the reasons with = in `{name}`."
        _refuse(rows, data, name, np.isin(np.arange(len(names)), parsed.bad), problem)
        return _numbers_meet(np.r_[parsed.numbers, np.nan], condition, reading)
    meets = _labels_meet(names, condition, reading, notes)
    return meets & np.r_[~_is_missing(names, reading), False] if condition.operator == "!=" else meets
