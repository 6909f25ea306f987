"""Both layouts of the returns as one table, with a row for each row of the files."""

import csv
import io
import re
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.core.storage import Origin
from firmdyn.studies.abbring_campbell.method.texas.layouts import (
    MONTHLY_FIELDS,
    PORTAL_FIELDS,
    Layout,
    find_layout,
    open_bytes,
)
from firmdyn.studies.abbring_campbell.method.texas.options import public_part

RATE, EARLIER_RATE, RATE_CHANGED = 0.067, 0.14, 12 * 2014
"""The tax on receipts, which fell in January 2014. A month is numbered 12 * year + month - 1."""
NOT_RETURNS = (
    "these are not Texas mixed-beverage returns. Give the Comptroller's monthly files, or the portal's CSV export"
)


def month_name(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"


def month_number(dates: pd.Series) -> pd.Series:
    return 12 * dates.dt.year + dates.dt.month - 1


def on_distinct(column: pd.Series, convert: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """Convert each distinct value once."""
    codes, values = pd.factorize(column)
    return convert(pd.Series(values)).take(codes).set_axis(column.index)


def _cells(path: Path) -> tuple[pd.DataFrame, Layout]:
    try:
        layout = find_layout(path)
        with open_bytes(path) as file:
            content = file.read()
    except (OSError, EOFError, zlib.error, csv.Error) as error:
        raise InputError(f"{path}: the file is damaged or cut short ({error}). Fetch it again.") from None
    if layout is None:
        raise InputError(f"{path}: {NOT_RETURNS}, and keep other files out of `path`.")
    needed = {theirs for theirs, ours in PORTAL_FIELDS.items() if ours not in layout.fields} if layout.portal else set()
    if needed:
        raise InputError(f"{path}: the export lacks the columns {', '.join(sorted(needed))}. Export all columns.")
    try:
        text = content.decode(layout.encoding)
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    try:
        cells = pd.read_csv(
            io.BytesIO(text.rstrip("\x1a\r\n").encode()),
            sep=layout.separator,
            header=None,
            skiprows=layout.lines_before_data,
            names=range(len(layout.fields)),
            index_col=False,
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
        )
    except pd.errors.ParserError as error:
        raise InputError(f"{path}: {str(error).strip()}. Mend that line, or fetch the file again.") from None
    used = {place: name for place, name in enumerate(layout.fields) if name}
    cells = cells[list(used)].rename(columns=used).apply(lambda column: column.str.strip())
    cells = cells[(cells != "").any(axis=1)]
    if cells.empty:
        raise InputError(f"{path}: there are no returns under the header. Export it again, with a wider filter.")
    return cells, layout


def _dates(text: pd.Series) -> pd.Series:
    """MM/DD/YYYY, ISO with or without a time, YYYYMMDD, or a period as YYYY/MM."""
    text, dates = text.str.replace(r"[T ].*", "", regex=True), pd.Series(pd.NaT, text.index, dtype="datetime64[us]")
    for form in ("%m/%d/%Y", "%Y-%m-%d", "%Y%m%d", "%Y/%m"):
        dates = dates.fillna(pd.to_datetime(text, format=form, errors="coerce").astype("datetime64[us]"))
    return dates


def _dollars(text: pd.Series) -> pd.Series:
    text = text.str.replace(r"[$\s]|,(?=\d{3})", "", regex=True).str.replace(r"^\((.*)\)$", r"-\1", regex=True)
    amounts = pd.to_numeric(text, errors="coerce").astype("float64")
    return amounts.where(np.isfinite(amounts))


def _published(path: Path, months: pd.Series) -> int:
    """The month in which a monthly file was published.

    It is read from the file's name, or else taken to be the month after the one that most of the file's returns cover.
    """
    named = re.search(r"(?<!\d)(0[1-9]|1[0-2])_((?:19|20)\d\d)(?!\d)", path.name)
    return 12 * int(named[2]) + int(named[1]) - 1 if named else int(months.mode().max()) + 1


def read_file(path: Path) -> pd.DataFrame:
    """`tax` and `published` are NaN for the portal; `owner`, `begin` and `end` are empty for a monthly file."""
    cells, layout = _cells(path)

    def checked(field: str, values: pd.Series, expected: str, *, optional: bool = False) -> pd.Series:
        bad = values.isna() & ~((cells[field] == "") & optional)
        if bad.any():
            row, column = bad.idxmax(), layout.fields.index(field) + 1
            raise InputError(
                f"{path}, row {row + layout.lines_before_data + 1:,}, column {column} ({field}): "
                f"{cells.loc[row, field]!r} is not {expected}. Correct it, or fetch the file again if it is cut short."
            )
        return values

    permits = cells["permit"].str.upper().str.replace(" ", "")
    permits = checked("permit", permits.where(permits != ""), "a permit number")
    months = month_number(checked("period", on_distinct(cells["period"], _dates), "a date")).astype("int64")
    amounts = checked("amount", _dollars(cells["amount"]), "an amount in dollars", optional=layout.portal)
    cells = cells.assign(**{field: "" for field in PORTAL_FIELDS.values() if field not in (*cells, *MONTHLY_FIELDS)})
    dates = {end: checked(end, on_distinct(cells[end], _dates), "a date", optional=True) for end in ("begin", "end")}
    return pd.DataFrame(
        {
            "permit": permits,
            **{field: cells[field] for field in ("owner", "name", "address")},
            "zip": cells["zip"].str[:5],
            "county": cells["county"].str.zfill(3),
            "month": months,
            "receipts": amounts if layout.portal else amounts / np.where(months < RATE_CHANGED, EARLIER_RATE, RATE),
            "tax": np.nan if layout.portal else amounts,
            "published": np.nan if layout.portal else float(_published(path, months)),
            **dates,
        }
    )


def returns_origin(files: Sequence[Path], url: str | None) -> Origin:
    if url:
        return Origin("public", f"Texas mixed-beverage tax returns from {public_part(url)}")
    which = files[0].name if len(files) == 1 else f"{len(files)} files"
    return Origin("user", f"Texas mixed-beverage tax returns in {which}")


def read_returns(files: Sequence[Path]) -> pd.DataFrame:
    """Read all the files into one table, sorted by month of publication, with the portal's rows last."""
    returns = pd.concat([read_file(file) for file in files], ignore_index=True)
    # Two owners of one permit each file for their part of a month, and neither return amends the other.
    owner = returns["owner"][returns["owner"] != ""]
    second = owner[owner != owner.groupby([returns["permit"], returns["month"]]).transform("first")]
    returns.loc[second.index, "permit"] += "/" + second
    return returns.sort_values("published", kind="stable", ignore_index=True)
