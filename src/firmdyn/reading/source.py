"""Parse a user's files into rows that can be traced back to their file and line."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from firmdyn.core.arrays import IntArray
from firmdyn.core.columns import KEYS, STANDARD
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading, _as_one, _as_several
from firmdyn.numerics.machine import usable_cores
from firmdyn.reading.columns.layout import (
    _UNITS,
    FROM_HEADINGS,
    FROM_NAME,
    TESTED_TEXT,
    Layout,
    find_layout,
    header_score,
)
from firmdyn.reading.columns.matching import _named_in, find_column, has_column, standard_names
from firmdyn.reading.columns.suggestions import column_flag
from firmdyn.reading.columns.usual_names import LOGGED, guess_name, hinted_names, plain
from firmdyn.reading.formats.detect import raw_tables
from firmdyn.reading.formats.raw import RawTable
from firmdyn.reading.formats.typed import read_frame
from firmdyn.reading.gather import Run, gather
from firmdyn.reading.identifiers import _join_parts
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
    _units: dict[str, tuple[pa.Array, IntArray]] = field(default_factory=dict)
    """By heading, the distinct values and the codes of the columns that may name a currency or a unit."""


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
        _join_parts(rows, notes)
        named = [name for name in rows.codes if name.startswith(_UNITS)]
        units = {name.removeprefix(_UNITS): (rows.names.pop(name), rows.codes.pop(name)) for name in named}
        return Parsed(rows, columns, _all_unused(layouts), layout.subjects, list(dict.fromkeys(notes)), units)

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


def _other_headings(layouts: dict[str, Layout], lacking: list[str]) -> dict[str, str]:
    """The unused headings that only the files without a column have, each with the first such file."""
    elsewhere = {heading for source, layout in layouts.items() if source not in lacking for heading in layout.offered}
    return {one: source for source in reversed(lacking) for one in layouts[source].unused if one not in elsewhere}


def _refuse_renamed(name: str, named: str, layouts: dict[str, Layout], lacking: list[str]) -> None:
    for heading, file in _other_headings(layouts, lacking).items():
        if name in standard_names(heading, {}):
            raise InputError(
                f"{file} has {heading!r} where other files have {named!r}. Give the column one name in all, or name "
                f"both: {column_flag(name, f'{named},{heading}')}."
            )


def _headings_of(name: str, layouts: dict[str, Layout], reading: Reading) -> str:
    """A column's headings in all tables, as one text that selects the same columns if it is given as an option."""
    own = {
        source: [layout.columns[name], *(layout._parts if name == "firm" else ())]
        for source, layout in layouts.items()
        if name in layout.columns
    }
    spellings = {plain(one): one for headings in reversed(own.values()) for one in headings}
    listed = [plain(one) for one in _as_several(reading.columns.get(name) or "")]
    keys = list(dict.fromkeys(plain(one) for headings in own.values() for one in headings))
    ranks = {key: guess.rank if (guess := guess_name(spellings[key])) else 0 for key in keys}
    keys.sort(key=lambda key: (listed.index(key), 0) if key in listed else (key != plain(name), ranks[key]))
    theirs = _as_one([spellings[key] for key in keys])
    if len(keys) == 1:
        return theirs
    (first, usual), is_guessed = next(iter(own.items())), name not in reading.columns
    for source, headings in own.items():
        in_logs = {ranks[plain(one[0])] == LOGGED for one in (usual, headings)}
        if len(in_logs) > 1:
            raise InputError(
                f"{source} has {headings[0]!r} where {first} has {usual[0]!r}, and only one of them seems to be a "
                f"logarithm. Write {name} in one way in all files."
            )
        is_unclear = name == "firm" and is_guessed and len(_named_in(layouts[source].offered, theirs)) > 1
        if len(headings) != len(usual) or is_unclear:
            raise InputError(
                f"{source} identifies firms by {' and '.join(map(repr, headings))}, and other files by other columns "
                f"among {theirs!r}. Give them the same columns, or choose with --column firm=THEIRS."
            )
    return theirs


def _all_columns(layouts: dict[str, Layout], reading: Reading, notes: list[str]) -> dict[str, str]:
    """The columns of all tables. One that the user has named may be absent from some, and is then missing there."""
    found = {name for layout in layouts.values() for name in layout.columns}
    columns = {name: _headings_of(name, layouts, reading) for name in STANDARD if name in found}
    offered = list(dict.fromkeys(heading for layout in layouts.values() for heading in layout.offered))
    for name in STANDARD:
        lacking = [source for source, layout in layouts.items() if name not in layout.columns]
        if (named := reading.columns.get(name)) and not has_column(offered, named):
            last = (lacking or list(layouts))[-1]
            for heading in (one for one in _as_several(named) if not has_column(offered, one)):
                if name != "year" or heading not in (FROM_HEADINGS, FROM_NAME):
                    find_column(layouts[last].offered, heading, last)
        if name not in columns or not lacking:
            continue
        files = f"{len(lacking)} of the {len(layouts)} files, the first being {lacking[0]}"
        own = list(_other_headings(layouts, lacking))
        unknown = own if len(own) == 1 and not hinted_names(own[0]) else []
        others = [heading for heading in own if name in hinted_names(heading)] or unknown
        both = column_flag(name, f"{columns[name]},{_as_one(others or ['THEIRS'])}")
        renamed = f"If it has another heading there, name both: {both}."
        if not named or name in KEYS:
            raise InputError(
                f"The files do not all have {name}: there is no column {columns[name]!r} in {files}. Give them the "
                f"same columns. {renamed} If it is missing there, name it: {column_flag(name, columns[name])}."
            )
        _refuse_renamed(name, named, layouts, lacking)
        missing = f"Taken as missing: {name}, where there is no column {named!r}. That is so in {files}."
        notes.append(f"{missing} {renamed}" if others else missing)
    return columns
