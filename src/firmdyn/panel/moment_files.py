"""Reading a small CSV file of moments, with errors that name the row and the column."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from firmdyn.errors import InputError
from firmdyn.panel.groups import EVERYONE
from firmdyn.storage import FORMULA, ORIGIN_COLUMN, Origin


def read_csv(path: Path) -> pd.DataFrame:
    """The file as text, indexed by its row numbers."""
    try:
        text = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig", skip_blank_lines=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path.name} cannot be read: {str(error).strip()}. Save it as CSV in UTF-8.") from None
    if not isinstance(text.index, pd.RangeIndex):
        raise InputError(f"{path.name}: the rows have more fields than the header. Give every column a heading.")
    text = text.fillna("").rename(columns=str.strip).set_axis(text.index + 2)
    if "group" in text:
        text["group"] = text["group"].map(lambda name: re.sub(f"^'(?={FORMULA})", "", name))
    text = text[(text != "").any(axis=1)]
    if text.empty:
        raise InputError(f"{path.name} has no rows under its header. Check that it is the right file.")
    return text


def require_columns(text: pd.DataFrame, columns: Sequence[str], path: Path, advice: str) -> None:
    if missing := [name for name in columns if name not in text]:
        raise InputError(f"{path.name} has no column {' or '.join(missing)}. {advice}")


def refuse_rows(wrong: pd.Series, text: pd.DataFrame, column: str, path: Path, remedy: str) -> None:
    if wrong.any():
        row = wrong.idxmax()
        raise InputError(f"{path.name}, row {row:,}, column {column}: {text[column][row]!r} {remedy}.")


def numbers(text: pd.DataFrame, column: str, path: Path, *, whole: bool = False) -> pd.Series:
    """A column as floats, NaN where it is empty."""
    given = ~text[column].str.strip().isin(["", "NA", "."])
    readable = np.isfinite(pd.to_numeric(text[column], errors="coerce").astype(float))
    refuse_rows(given & ~readable, text, column, path, "is not a number. Mend it, or leave it empty")
    # Python's own parser gives back the very number that was written; pandas's may miss the last digit.
    values = text[column].where(given, "nan").map(float).astype(float)
    if whole:
        refuse_rows(given & ((values < 0) | (values % 1 != 0)), text, column, path, "must be a whole number from 0 up")
    return values


def with_defaults(text: pd.DataFrame, defaults: Mapping[str, str]) -> pd.DataFrame:
    """The file with the optional columns that it lacks, `group` among them."""
    absent = {name: value for name, value in {"group": EVERYONE, **defaults}.items() if name not in text}
    return text.join(pd.DataFrame(absent, index=text.index))


def moments_origin(text: pd.DataFrame, path: Path) -> Origin:
    """The user's file, and what firmdyn wrote in it of its data. The moments of public data are public data."""
    stated = text[ORIGIN_COLUMN].iloc[0].removeprefix("Data: ").removesuffix(".") if ORIGIN_COLUMN in text else ""
    if public := re.fullmatch(r"a public data set \((.+)\)", stated):
        return Origin("public", f"{public[1]}; from its moments in {path.name}")
    return Origin("user", f"moments in {path.name}" + (f", from {stated}" if stated else ""))
