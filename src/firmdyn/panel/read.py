"""From a user's file to a checked panel: standard columns, in levels, sorted by firm and year."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from firmdyn.arrays import BoolArray, IntArray
from firmdyn.errors import InputError
from firmdyn.panel.births import date_births
from firmdyn.panel.columns import KEYS, SIZES, STANDARD, find_column
from firmdyn.panel.doubts import NEGATIVE_CODES, looks_logged, suspected_code
from firmdyn.panel.formats.detect import raw_tables
from firmdyn.panel.formats.raw import BATCH_ROWS
from firmdyn.panel.gather import REST, Run, gather
from firmdyn.panel.layout import DEFLATOR, Layout, find_layout, header_score
from firmdyn.panel.options import Reading
from firmdyn.panel.rows import LAST_YEAR, Rows, check_keys, data_rows, join_runs, merge_duplicates, sorted_positions
from firmdyn.panel.where import rows_left_out
from firmdyn.storage import Origin, PathLike, find_origin

SIMULATION_MARK = "firmdyn_simulation"
"""The column by which a simulated CSV file says what it is."""
LARGEST_LOG = 60


@dataclass(frozen=True)
class Panel:
    """A file as it was read."""

    columns: dict[str, str]
    """The file's name for each standard column."""
    origin: Origin
    notes: list[str]
    """What was set aside, dropped, summed or assumed."""
    doubts: list[str]
    """What the user must settle before the panel can be trusted. Empty unless the file was read with strict=False."""
    _rows: Rows
    _order: IntArray

    def batches(self) -> Iterator[pa.Table]:
        """The panel a million rows at a time, so that it need not be in memory twice."""
        rows = self._rows
        present = [*rows.codes, *(name for name in rows.numbers if name in STANDARD)]
        names = sorted(present, key=lambda name: STANDARD.index(name) if name in STANDARD else len(STANDARD))
        for start in range(0, len(self._order), BATCH_ROWS):
            positions, columns = self._order[start : start + BATCH_ROWS], {}
            for name in names:
                if name in rows.codes:
                    codes = rows.codes[name].take(positions)
                    columns[name] = rows.names[name].take(pa.array(codes, mask=codes < 0))
                else:
                    kind = np.int64 if name in ("year", "month") else np.float64
                    columns[name] = pa.array(
                        rows.numbers[name].take(positions).astype(kind, copy=False), from_pandas=True
                    )
            yield pa.table(columns)

    @cached_property
    def frame(self) -> pd.DataFrame:
        return pa.concat_tables(self.batches()).to_pandas()


def find_columns(path: Path, reading: Reading) -> dict[str, str]:
    """The guess of a file's columns, from its header alone."""
    tables = raw_tables(path, reading, partial(header_score, reading=reading))
    return _all_columns({table.name: find_layout(table, reading, (), guess=True) for table in tables}, reading, [])


def _all_columns(layouts: dict[str, Layout], reading: Reading, notes: list[str]) -> dict[str, str]:
    """The columns of all tables. One that the user has named may be absent from some, and is then missing there."""
    columns = {name: theirs for layout in reversed(layouts.values()) for name, theirs in layout.columns.items()}
    for name in STANDARD:
        lacking = [source for source, layout in layouts.items() if name not in layout.columns]
        if (named := reading.columns.get(name)) and name not in columns:
            find_column(layouts[lacking[-1]].offered, named, lacking[-1])
        if name not in columns or not lacking:
            continue
        files = f"{len(lacking)} of the {len(layouts)} files, the first being {lacking[0]}"
        if not named or name in KEYS:
            raise InputError(
                f"The files do not all have {name}: there is no column {columns[name]!r} in {files}. Give them the "
                f"same columns. If it is missing there, name it: --column {name}={columns[name]!r}."
            )
        notes.append(f"Taken as missing: {name}, where there is no column {named!r}. That is so in {files}.")
    return {name: columns[name] for name in STANDARD if name in columns}


def read_panel(
    path: PathLike,
    *,
    keep: Sequence[str] = (),
    guess: bool = False,
    strict: bool = True,
    threads: int = 0,
    **options: Any,
) -> Panel:
    """Read a file, a folder or a pattern. `options` are the keys of `Reading`.

    `keep` are further columns to carry along as text. With `guess`, usual names such as emp are taken too. Without
    `strict`, values that look like codes or logarithms are listed under `doubts` and raise no error.
    """
    path, reading = Path(path), Reading(**options)
    runs: list[Run] = []
    notes: list[str] = []
    layouts: dict[str, Layout] = {}
    origin = Origin("user", path.name)
    for table in raw_tables(path, reading, partial(header_score, reading=reading)):
        layout = layouts[table.name] = find_layout(table, reading, keep, guess=guess)
        runs += gather(table, layout, reading, threads or min(os.cpu_count() or 1, 4))
        notes += table.notes
        if SIMULATION_MARK in table.header:
            origin = Origin("simulation", f"{path.name}, from `firmdyn simulate`")
    columns = _all_columns(layouts, reading, notes)
    if path.is_file() and path.suffix.lower() == ".parquet":
        origin = find_origin(path) or origin
    if not sum(map(len, runs)):
        raise InputError(f"{path.name} is empty: it has a header and no rows. Check that it was exported in full.")

    dated = [months for run in runs if (months := run.values["year"].months) is not None]
    rows = join_runs(runs)
    data = data_rows(rows, rows_left_out(rows, layout.subjects, reading, notes), notes)
    if not data.any():
        raise InputError(f"{path.name} is empty: no row has a firm, a year and a value. Check the columns {columns}.")
    check_keys(rows, data, notes)
    _check_century(rows, data)
    doubts = _clean_numbers(rows, data, reading, notes, trusted=origin.kind != "user")
    if doubts and strict:
        raise InputError(" ".join(doubts))
    order, repeats = sorted_positions(rows, data)
    if "month" not in columns and repeats.mean() > 0.6 and len(dated) == len(runs):
        months = np.concatenate(dated)
        if not np.isnan(months[data]).any() and len(np.unique(months[data])) == 12:
            rows.numbers["month"], columns = months, {**columns, "month": columns["year"]}
            notes.append(f"The dates in {columns['year']!r} are monthly, so the panel is too.")
            order, repeats = sorted_positions(rows, data)
    order = merge_duplicates(rows, order, repeats, reading.duplicates, notes)
    date_births(rows, order, reading, notes)
    return Panel(columns, origin, notes, doubts, rows, order)


def _check_century(rows: Rows, data: BoolArray) -> None:
    year = rows.numbers["year"]
    if (early := data & (year < 100)).any():
        years = np.unique(year[data])
        if np.diff(years).max(initial=0) > 40:
            raise InputError(
                f"{rows.place(int(early.argmax()), 'year')}: the years run from {years[0]:.0f} to {years[-1]:.0f} with "
                "a long gap, so some have lost their century or are codes. Write every year with four digits."
            )


def _blank(values: Any, flagged: BoolArray, what: str, notes: list[str]) -> None:
    if count := np.count_nonzero(flagged):
        values[flagged] = np.nan
        notes.append(f"Taken as missing: {count:,} {what}.")


def _clean_numbers(rows: Rows, data: BoolArray, reading: Reading, notes: list[str], *, trusted: bool) -> list[str]:
    """Blank the codes for missing, undo logarithms and deflate, in place. Returns the doubts."""
    doubts = []
    declared = reading.missing_numbers()
    for name in reading.logged:
        if name not in rows.numbers:
            raise InputError(
                f"`logged` names {name}, which is not among the columns. Name it with --column {name}=THEIRS."
            )
    for name, values in rows.numbers.items():
        if name in ("year", "month", REST):
            continue
        values[~data] = np.nan
        if marks := sum(run.values[name].suppressed for run in rows.runs if name in run.values):
            notes.append(f"Taken as missing: {marks:,} marks of suppression in {name}.")
        if declared:
            _blank(values, np.isin(values, declared), f"declared codes in {name}", notes)
        if name == "age":
            _blank(values, (values < 0) | (values >= 999), "impossible ages", notes)
        elif name == "birth_year" and np.fmin.reduce(rows.numbers["year"]) > 1000:
            _blank(values, (values < 1000) | (values > LAST_YEAR), "impossible birth years", notes)
        elif name in SIZES:
            doubts += _clean_size(rows, name, reading, notes, trusted)
    if "age" in rows.numbers:
        np.floor(rows.numbers["age"], out=rows.numbers["age"])  # completed years
    _deflate(rows, data, reading, notes)
    return doubts


def _clean_size(rows: Rows, name: str, reading: Reading, notes: list[str], trusted: bool) -> list[str]:
    values, doubts = rows.numbers[name], []
    logged, first = name in reading.logged, int(np.isnan(values).argmin())
    where = f"{rows.runs[0].source}, column {rows.runs[0].headings.get(name, name)!r}"
    if np.isnan(values[first]):
        notes.append(f"{where} holds no number.")
        return []
    signed = logged or name == "value_added"
    if reading.missing is None and not trusted:
        if not signed and np.fmin.reduce(values) < 0:
            _blank(values, np.isin(values, NEGATIVE_CODES), f"negative codes, such as -9, in {name}", notes)
        if (code := suspected_code(values, signed=signed)) is not None:
            doubts.append(
                f"{rows.place(int((values == code).argmax()), name)}: {code:.0f} looks like a code for a missing value "
                f"({np.count_nonzero(values == code):,} rows). If it is, use --missing={code:.0f} "
                f"(`missing: [{code:.0f}]`). If it is a real number, use --missing=none (`missing: []`)."
            )
    if logged and not doubts:
        if (wrong := np.abs(values) > LARGEST_LOG).any():
            raise InputError(
                f"{rows.place(int(wrong.argmax()), name)}: {values[wrong.argmax()]:g} is too large for a logarithm. "
                f"Take {name} out of `logged`, or declare the value with --missing."
            )
        np.exp(values, out=values)
    elif not (logged or trusted or name in reading.levels) and looks_logged(values, signed=signed):
        doubts.append(
            f"{where}: the values look like logarithms (from {np.nanmin(values):.3g} to {np.nanmax(values):.3g}). "
            f"If they are, use --logged {name} (`logged: [{name}]`). If not, use --levels {name} (`levels: [{name}]`)."
        )
    return doubts


def _deflate(rows: Rows, data: BoolArray, reading: Reading, notes: list[str]) -> None:
    if reading.deflator is None:
        return
    if isinstance(reading.deflator, str):
        index = rows.numbers.pop(DEFLATOR)
    else:
        index = pd.Series(rows.numbers["year"]).map(reading.deflator).to_numpy(dtype=np.float64)
    if (wrong := data & ~(index > 0)).any():
        position = int(wrong.argmax())
        raise InputError(
            f"{rows.place(position, DEFLATOR)}: no positive deflator for {rows.numbers['year'][position]:.0f}. "
            "Give one for every year."
        )
    nominal = [name for name in SIZES if name in rows.numbers and name != "employment"]
    for name in nominal:
        rows.numbers[name] /= index
    notes.append(f"Divided by the deflator: {', '.join(nominal) or 'nothing'}.")
