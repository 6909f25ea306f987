"""Find the numbers of a typed file that are no values: labelled codes, and integers that were stored as doubles."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from firmdyn.core._findings import Caution
from firmdyn.core.arrays import FloatArray
from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted
from firmdyn.reading.columns.layout import _EITHER, TESTED_NUMBER
from firmdyn.reading.gather import REST
from firmdyn.reading.rows import ParsedRows
from firmdyn.reading.values.labels import _are_values, _by_code, _says_missing, _states_code

_QUANTITIES = (*SIZES, "age", "birth_year", "year")
"""The columns in which a word is never a value. A measure or a control may well be labelled No and Yes."""
_MOST_LISTED = 5


def _is_missing(code: float, label: str, *, is_quantity: bool) -> bool:
    """Whether a label says that there is no value, or gives a meaning in words to a number such as -8 or 9997."""
    is_usual_code = code < 0 or bool(re.fullmatch(r"9+\d|77+|88+|666+", f"{code:.15g}"))
    return _says_missing(label) or (is_quantity and is_usual_code and not re.search(r"\d", label))


def _found(values: FloatArray, labels: Mapping[float, str]) -> Counter[str]:
    codes, counts = np.unique(values[np.isin(values, list(labels))], return_counts=True)
    return Counter({f'{code:.15g} "{labels[code]}"': int(count) for code, count in zip(codes, counts, strict=True)})


def _listed(found: Counter[str]) -> str:
    return ", ".join(list(found)[:_MOST_LISTED]) + (" and others" if len(found) > _MOST_LISTED else "")


def _settle_column(rows: ParsedRows, name: str, reading: Reading, notes: list[str]) -> None:
    missing: Counter[str] = Counter()
    kept: Counter[str] = Counter()
    is_quantity, heading = name in _QUANTITIES, name
    for run, start, end in zip(rows.runs, rows.starts, rows.starts[1:], strict=False):
        given: Mapping[Any, str] = run.value_labels.get(name, {})
        if not given or _are_values(given):
            continue
        values, labels, heading = rows.numbers[name][start:end], _by_code(given), run.headings.get(name, name)
        absent = {code: text for code, text in labels.items() if _is_missing(code, text, is_quantity=is_quantity)}
        missing += _found(values, absent)
        values[np.isin(values, list(absent))] = np.nan
        if not is_quantity or name in reading.levels:
            continue
        worded = {code: text for code, text in labels.items() if not _states_code(code, text)}
        found, is_labelled = _found(values, worded), np.isin(values, list(worded))
        if name != "year" and len(found) > 1 and (is_labelled | np.isnan(values)).all():
            remedy = f" If the codes are real numbers, use --levels {name}." if name in SIZES else ""
            raise InputError(
                f"{run.place(int(is_labelled.argmax()), name)}: the values are codes of classes ({_listed(found)}), "
                f"and classes are no {name}. Name another column, or leave it out with --column {name}=.{remedy}"
            )
        if name != "year":
            settled = {0, *reading.missing_numbers()}
            kept += _found(values, {code: text for code, text in worded.items() if code not in settled})
    if name.startswith(TESTED_NUMBER):
        return
    shown = name if is_quantity else heading
    if missing:
        notes.append(
            f"Taken as missing: {counted(missing.total(), 'labelled code[s]')} in {shown}: {_listed(missing)}."
        )
        notes.append(
            Caution(
                f"Codes in {shown} were taken as missing, because their value labels say that they are no values. If "
                "the firms with such codes differ from the rest, the answer describes only the rest. Ask the data's "
                "provider which firms have them."
            )
        )
    if kept:
        notes.append(f"Taken as numbers: {counted(kept.total(), 'labelled value[s]')} in {shown}: {_listed(kept)}.")
        notes.append(
            Caution(
                f"Some values of {shown} have a value label in words, and were taken as numbers. `firmdyn inspect` "
                "lists them. If they are codes, they add false differences between firms and between years, which "
                "can move the answer either way. Declare them with --missing."
            )
        )


def _refuse_integer_bits(rows: ParsedRows, name: str) -> None:
    """The bits of a 64-bit integer, read as a double, are a number below 1e-300."""
    values = rows.numbers[name]
    for start, end in zip(rows.starts, rows.starts[1:], strict=False):
        step = max((end - start) // 2000, 1)
        sample = np.abs(values[start:end:step], dtype=np.float64)
        is_tiny = (sample > 0) & (sample < 1e-300)
        if 2 * np.count_nonzero(is_tiny) > np.count_nonzero(sample > 0):
            position = int(start + is_tiny.argmax() * step)
            raise InputError(
                f"{rows.place(position, name)}: numbers such as {values[position]:.0e} are no sizes. They are 64-bit "
                "integers that were written as doubles, as happens to R's integer64. Convert the column with "
                "as.numeric(), with the package bit64 loaded, and save the file again."
            )


def settle_codes(rows: ParsedRows, reading: Reading, notes: list[str]) -> None:
    """Blank the codes that are labelled as missing, in place, and refuse the columns that hold no values at all."""
    for name in rows.numbers:
        if name != REST and not name.startswith(_EITHER):
            _refuse_integer_bits(rows, name)
            _settle_column(rows, name, reading, notes)
