"""Reading a small CSV file of moments, with errors that name the row and the column."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.storage import FORMULA, ORIGIN_COLUMN, Origin
from firmdyn.panel.groups import EVERYONE
from firmdyn.reading.formats.detect import raw_tables
from firmdyn.reading.formats.raw import RowError
from firmdyn.reading.values.parsing import one_spelling, parse_numbers, trimmed

HEADINGS = {"moment", "value", "age", "earlier_age", "covariance", "first_age", "last_age", "fage", "year"}
WORDS = ("group", "unseen")
"""Columns that are read as text, even if they hold digits."""


def _heading(text: str) -> str:
    return re.sub(r"\s+", "_", text.strip().lower())


def _header_score(row: Sequence[str]) -> int:
    """Score a row as a possible header: a point for each known heading, and one if it lists a square matrix's ages."""
    ages = [int(cell) for cell in row[1:] if cell.strip().isdecimal()]
    is_square = 1 < len(ages) == len(row) - 1 and ages == list(range(ages[0], ages[0] + len(ages)))
    return len(HEADINGS.intersection(map(_heading, row))) + int(is_square)


def _cells(path: Path) -> pd.DataFrame:
    """Read every cell as text, with the reader of panels, which handles encodings, delimiters and title rows."""
    tables = raw_tables(path, Reading(), _header_score)
    try:
        table = next(tables)
    except InputError as error:
        raise InputError(f"The moments cannot be read: {error}") from None
    header, runs = list(map(_heading, table.header)), []
    try:
        for piece in table.pieces(range(len(header)), set(range(len(header)))):
            runs.append(pd.DataFrame({place: trimmed(column).to_pylist() for place, column in enumerate(piece())}))
    except RowError as error:
        raise InputError(
            f"{path.name}, row {table.first_row + sum(map(len, runs)) + error.index:,}: {error}."
        ) from None
    cells = pd.concat([pd.DataFrame(columns=range(len(header))), *runs], ignore_index=True).astype("str")
    cells = cells.set_axis(header, axis=1).set_axis(cells.index + table.first_row)
    cells = cells.loc[:, (cells.columns != "") | (cells != "").any().to_numpy()]
    if cells.columns.has_duplicates:
        twice = cells.columns[cells.columns.duplicated()][0]
        raise InputError(f"{path.name} has two columns {twice!r}. Give every column a heading of its own.")
    return cells


def _with_decimal_points(text: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Rewrite every number with a decimal point and no thousands separator.

    A file must use one decimal mark throughout. A value such as 1,234 is refused unless another number shows which mark
    that is.
    """
    columns = {name: parse_numbers(pa.array(text[name], pa.string()), []) for name in text if name not in WORDS}
    shown = {mark: (name, *at) for name, found in columns.items() for mark, at in found.decimal_marks.items()}
    if len(shown) > 1:
        name, place, value = shown[","]
        raise InputError(
            f"{path.name}, row {text.index[place]:,}, column {name}: {value!r} has a decimal comma, and "
            f"{shown['.'][2]!r} a decimal point. Write all numbers in one way."
        )
    text = text.copy()
    for name, found in columns.items():
        values = found.numbers.copy()
        for mark, (places, _) in found.unclear.items():
            if mark == "," and not shown:
                unclear = pd.Series(text.index.isin(text.index[places]), index=text.index)
                refuse_rows(
                    unclear, text, name, path, "may have a decimal comma or a thousands separator. Leave it out"
                )
            if shown and mark not in shown:
                values[places] = np.round(1000 * values[places])
        respelt = np.isfinite(values) & (pd.to_numeric(text[name], errors="coerce").to_numpy(dtype=float) != values)
        text.loc[respelt, name] = [repr(value) for value in values[respelt].tolist()]
    return text


def read_csv(path: Path) -> pd.DataFrame:
    """Read a file of moments as text, indexed by the file's row numbers."""
    text = _cells(path)
    if "group" in text:
        text["group"] = text["group"].map(one_spelling)
    text = text.replace(f"^'({FORMULA})", r"\1", regex=True)  # `write_csv` put the apostrophe there
    text = text[(text != "").any(axis=1) & (text.map(_heading) != text.columns).any(axis=1)]
    if text.empty:
        raise InputError(f"{path.name} has no rows under its header. Check that it is the right file.")
    return _with_decimal_points(text, path)


def require_columns(text: pd.DataFrame, columns: Sequence[str], path: Path, advice: str) -> None:
    if missing := [name for name in columns if name not in text]:
        raise InputError(f"{path.name} has no column {' or '.join(missing)}. {advice}")


def refuse_rows(wrong: pd.Series, text: pd.DataFrame, column: str, path: Path, remedy: str) -> None:
    if wrong.any():
        row = wrong.idxmax()
        raise InputError(f"{path.name}, row {row:,}, column {column}: {text[column][row]!r} {remedy}.")


def numbers(text: pd.DataFrame, column: str, path: Path, *, whole: bool = False) -> pd.Series:
    """A column as floats, NaN where it is empty."""
    given = ~text[column].str.strip().isin(["", "NA", ".", "NaN", "nan", "N/A", "#N/A", "NULL"])
    readable = np.isfinite(pd.to_numeric(text[column], errors="coerce").astype(float))
    refuse_rows(given & ~readable, text, column, path, "is not a number. Mend it, or leave it empty")
    # Python's parser recovers exactly the number that was written. The parser of pandas may miss the last digit.
    values = text[column].where(given, "nan").map(float).astype(float)
    if whole:
        refuse_rows(given & ((values < 0) | (values % 1 != 0)), text, column, path, "must be a whole number from 0 up")
    return values


def with_defaults(text: pd.DataFrame, defaults: Mapping[str, str]) -> pd.DataFrame:
    """Add the optional columns that the file lacks, with their default values. `group` is always optional."""
    absent = {name: value for name, value in {"group": EVERYONE, **defaults}.items() if name not in text}
    return text.join(pd.DataFrame(absent, index=text.index))


def moments_origin(text: pd.DataFrame, path: Path) -> Origin:
    """Describe where the moments came from: the file, and the source that firmdyn recorded in it, if any.

    Moments of a public data set count as public data.
    """
    stated = text[ORIGIN_COLUMN].iloc[0].removeprefix("Data: ").removesuffix(".") if ORIGIN_COLUMN in text else ""
    if public := re.fullmatch(r"a public data set \((.+)\)", stated):
        return Origin("public", f"{public[1]}; from its moments in {path.name}")
    return Origin("user", f"moments in {path.name}" + (f", from {stated}" if stated else ""))
