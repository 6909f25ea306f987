"""From the file's numbers to sizes: codes for missing are blanked, logarithms undone and prices deflated."""

from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray
from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.wording import counted, significant
from firmdyn.panel.life import any_activity
from firmdyn.reading.columns.layout import DEFLATOR
from firmdyn.reading.gather import REST
from firmdyn.reading.rows import LAST_YEAR, ParsedRows
from firmdyn.reading.values.suspect import NEGATIVE_CODES, looks_logged, suspected_code

LARGEST_LOG = 60


def _blank(values: Any, flagged: BoolArray, what: str, notes: list[str]) -> None:
    if count := np.count_nonzero(flagged):
        values[flagged] = np.nan
        notes.append(f"Taken as missing: {counted(count, what)}.")


def clean_numbers(rows: ParsedRows, data: BoolArray, reading: Reading, notes: list[str], *, trusted: bool) -> list[str]:
    """Blank the codes for missing values, undo logarithms and deflate, in place.

    Returns a message for each problem that the user must settle.
    """
    unresolved = []
    declared = reading.missing_numbers()
    for name in (*reading.logged, *reading.log1p):
        if name not in rows.numbers:
            option = "logged" if name in reading.logged else "log1p"
            raise InputError(
                f"`{option}` names {name}, which is not among the columns. Name it with --column {name}=THEIRS."
            )
    for name, values in rows.numbers.items():
        if name in ("year", "month", REST):
            continue
        values[~data] = np.nan
        if marks := sum(run.values[name].suppressed for run in rows.runs if name in run.values):
            notes.append(f"Taken as missing: {counted(marks, 'mark[s]')} of suppression in {name}.")
        if declared:
            _blank(values, np.isin(values, declared), f"declared code[s] in {name}", notes)
        if name == "age":
            _blank(values, (values < 0) | (values >= 999), "impossible age[s]", notes)
        elif name == "birth_year" and np.fmin.reduce(rows.numbers["year"]) > 1000:
            _blank(values, (values < 1000) | (values > LAST_YEAR), "impossible birth year[s]", notes)
        elif name in SIZES:
            unresolved += _clean_size(rows, name, reading, notes, trusted)
    if "age" in rows.numbers:
        np.floor(rows.numbers["age"], out=rows.numbers["age"])  # completed years
    _deflate(rows, data, reading, notes)
    return unresolved


def _clean_size(rows: ParsedRows, name: str, reading: Reading, notes: list[str], trusted: bool) -> list[str]:
    values, unresolved = rows.numbers[name], []
    logged, first = name in (*reading.logged, *reading.log1p), int(np.isnan(values).argmin())
    where = f"{rows.runs[0].source}, column {rows.runs[0].headings.get(name, name)!r}"
    if np.isnan(values[first]):
        notes.append(f"{where} holds no number.")
        return []
    signed = logged or name == "value_added"
    if reading.missing is None and not trusted:
        if not signed and np.fmin.reduce(values) < 0:
            _blank(values, np.isin(values, NEGATIVE_CODES), f"negative code[s], such as -9, in {name}", notes)
        if (code := suspected_code(values, signed=signed)) is not None:
            unresolved.append(
                f"{rows.place(int((values == code).argmax()), name)}: {code:.0f} looks like a code for a missing value "
                f"({counted(np.count_nonzero(values == code), 'row[s]')}). If it is, use --missing={code:.0f} "
                f"(`missing: [{code:.0f}]`). If it is a real number, use --missing=none (`missing: []`)."
            )
    if logged and not unresolved:
        if (wrong := np.abs(values) > LARGEST_LOG).any():
            raise InputError(
                f"{rows.place(int(wrong.argmax()), name)}: {significant(values[wrong.argmax()])} is too large for "
                f"a logarithm. Take {name} out of `logged`, or declare the value with --missing."
            )
        (np.expm1 if name in reading.log1p else np.exp)(values, out=values)
    elif not (logged or trusted or name in reading.levels) and looks_logged(values, signed=signed):
        unresolved.append(
            f"{where}: the values look like logarithms (from {np.nanmin(values):.3g} to {np.nanmax(values):.3g}). "
            f"If they are, use --logged {name} (`logged: [{name}]`). If not, use --levels {name} (`levels: [{name}]`)."
        )
    return unresolved


def _deflate(rows: ParsedRows, data: BoolArray, reading: Reading, notes: list[str]) -> None:
    if reading.deflator is None:
        return
    if isinstance(reading.deflator, str):
        index = rows.numbers.pop(DEFLATOR)
    else:
        index = pd.Series(rows.numbers["year"]).map(reading.deflator).to_numpy(dtype=np.float64)
    nominal = [name for name in SIZES if name in rows.numbers and name != "employment"]
    if (wrong := data & ~(index > 0) & any_activity((rows.numbers[name] for name in nominal), len(data))).any():
        position = int(wrong.argmax())
        raise InputError(
            f"{rows.place(position, DEFLATOR)}: no positive deflator for {rows.numbers['year'][position]:.0f}. "
            "Give one for every year."
        )
    for name in nominal:
        np.divide(rows.numbers[name], index, out=rows.numbers[name], where=index > 0)
    notes.append(f"Divided by the deflator: {', '.join(nominal) or 'nothing'}.")
