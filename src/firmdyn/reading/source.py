"""Parse a user's files into rows that can be traced back to their file and line."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from firmdyn.core.arrays import IntArray
from firmdyn.core.columns import KEYS, STANDARD
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.numerics.machine import usable_cores
from firmdyn.reading.columns.layout import TESTED_TEXT, Layout, find_layout, header_score
from firmdyn.reading.columns.matching import find_column, standard_names
from firmdyn.reading.columns.suggestions import column_flag
from firmdyn.reading.formats.detect import raw_tables
from firmdyn.reading.formats.raw import RawTable
from firmdyn.reading.formats.typed import read_frame
from firmdyn.reading.gather import Run, gather
from firmdyn.reading.rows import ParsedRows, join_runs
from firmdyn.reading.values._codes import settle_codes

MOST_OTHERS = 60
CELLS_AT_ONCE = 100_000_000


@dataclass(frozen=True)
class Parsed:
    rows: ParsedRows
    columns: dict[str, str]
    unused: dict[str, str]
    subjects: list[str]
    notes: list[str]


@dataclass(frozen=True)
class Source:
    """A file, a folder, a pattern or a DataFrame, and how to read it."""

    path: Path | pd.DataFrame
    reading: Reading
    guess: bool
    threads: int = 0
    most_rows: float = math.inf

    @property
    def name(self) -> str:
        return self.path.name if isinstance(self.path, Path) else "The DataFrame"

    def _tables(self) -> Iterator[RawTable]:
        if isinstance(self.path, Path):
            return raw_tables(self.path, self.reading, partial(header_score, reading=self.reading))
        return iter([read_frame(self.name, self.path)])

    def parse(self, keep: Sequence[str] = ()) -> Parsed:
        runs: list[Run] = []
        notes: list[str] = []
        layouts: dict[str, Layout] = {}
        for table in self._tables():
            layout = layouts[table.name] = find_layout(table, self.reading, keep, guess=self.guess)
            if (wanted := self.most_rows - sum(map(len, runs))) > 0:
                runs += gather(table, layout, self.reading, self.threads or min(usable_cores(), 4), wanted)
            notes += table.notes
        columns = _all_columns(layouts, self.reading, notes)
        if not sum(map(len, runs)):
            raise InputError(f"{self.name} is empty: it has a header and no rows. Check that it was exported in full.")
        settle_codes(rows := join_runs(runs), self.reading, notes)
        return Parsed(rows, columns, _all_unused(layouts), layout.subjects, list(dict.fromkeys(notes)))

    def headings(self) -> tuple[dict[str, str], dict[str, str]]:
        """The columns that are used and those that are not, from the headers alone."""
        tables = self._tables()
        layouts = {table.name: find_layout(table, self.reading, (), guess=self.guess) for table in tables}
        return _all_columns(layouts, self.reading, []), _all_unused(layouts)

    def other_columns(
        self, parsed: Parsed, test: Callable[[str], bool] | None
    ) -> Iterator[tuple[str, pa.Array, IntArray]]:
        """Read the columns that are not otherwise used; see `OtherColumns`.

        This reads the files again, so it is done only to explain a fault.
        """
        headings = list(filter(test, parsed.unused))[:MOST_OTHERS]
        at_once = max(CELLS_AT_ONCE // int(parsed.rows.starts[-1]), 1)
        for start in range(0, len(headings), at_once):
            names = {TESTED_TEXT + heading: heading for heading in headings[start : start + at_once]}
            try:
                rows = self.parse(list(names)).rows
            except InputError:
                continue  # a fault in a column that nobody asked for must not hide the one to be explained
            yield from ((names[name], rows.names[name], rows.codes[name]) for name in names if name in rows.codes)


def _all_unused(layouts: dict[str, Layout]) -> dict[str, str]:
    return {heading: label for layout in layouts.values() for heading, label in layout.unused.items()}


def _refuse_renamed(name: str, named: str, layouts: dict[str, Layout], lacking: list[str]) -> None:
    elsewhere = {heading for source, layout in layouts.items() if source not in lacking for heading in layout.offered}
    for file, heading in ((source, heading) for source in lacking for heading in layouts[source].unused):
        if name in standard_names(heading, {}) and heading not in elsewhere:
            raise InputError(
                f"{file} has {heading!r} where other files have {named!r}. Give the column one name in all."
            )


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
                f"same columns. If it is missing there, name it: {column_flag(name, columns[name])}."
            )
        _refuse_renamed(name, named, layouts, lacking)
        notes.append(f"Taken as missing: {name}, where there is no column {named!r}. That is so in {files}.")
    return {name: columns[name] for name in STANDARD if name in columns}
