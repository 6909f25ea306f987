"""What every format's reader gives, and the limits that all of them keep."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from firmdyn.core._findings import Caution
from firmdyn.core.errors import InputError

MOST_COLUMNS = 150_000
LONGEST_FIELD = 1 << 20
LARGEST_FILE = 500 << 30
"""In bytes, once decompressed."""
HIGHEST_COMPRESSION = 250
"""Real panels shrink about 5-fold. The limit applies from 100 MB of content."""
HEADER_WITHIN = 100
BATCH_ROWS = 1_000_000

Piece = Callable[[], list[pa.Array]]
"""Parses a run of rows, in any thread, and returns the columns that were asked for."""
HeaderScore = Callable[[Sequence[str]], int]
"""A function that scores how much a row looks like the header."""


@dataclass(frozen=True)
class RawTable:
    """A table of a file, before its values are looked at."""

    name: str
    header: list[str]
    pieces: Callable[[Sequence[int], set[int]], Iterator[Piece]]
    """A function that gives the pieces that hold all the rows, in order.

    It takes the positions of the wanted columns, and the positions of those among them that are labels.
    """
    first_row: int = 1
    """The number that the user's own program shows for the first row of data."""
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    """The variable labels, by heading."""
    value_labels: dict[int, dict[Any, str]] = field(default_factory=dict)
    """By the column's position, the label of each code."""


class RowError(Exception):
    """A fault in one row of a piece.

    The row is numbered within the piece, whose place in the file is not known here.
    """

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


def check_size(name: str, content: int, packed: int) -> None:
    if content > LARGEST_FILE or content > max(100e6, HIGHEST_COMPRESSION * packed):
        raise InputError(
            f"{name} unpacks to over {content / 1e6:,.0f} MB from {packed / 1e6:,.1f} MB. The limits are "
            f"{LARGEST_FILE >> 30} GB and {HIGHEST_COMPRESSION}-fold. If it is a real panel, unpack it first."
        )


def header_row(rows: Sequence[Sequence[str]], score: HeaderScore) -> int:
    """Which of a table's first rows is its header: the best scoring one, or else the first of the fullest."""
    ranks = [(score(row), sum(bool(cell.strip()) for cell in row)) for row in rows]
    return ranks.index(max(ranks))


def choose(name: str, tables: dict[str, RawTable], wanted: str | None, score: HeaderScore) -> list[RawTable]:
    """Choose among a file's sheets or data frames.

    Returns those that the user asked for, by a name or a pattern with *, or the only one that looks like a panel, or
    all that do if they are named by year. A note names any other that may be part of the same panel.
    """
    keys = _chosen(name, tables, wanted, score)
    chosen = [tables[key] for key in keys]
    if left := [key for key in tables if key not in keys and any(_continues(one, tables[key]) for one in chosen)]:
        chosen[0].notes.append(f"Left out of {name}, though laid out like what was read: {', '.join(map(repr, left))}.")
        chosen[0].notes.append(
            Caution(
                "Other sheets or data frames of the file are laid out like what was read, and were left out; `firmdyn "
                "inspect` names them. If they are part of the panel, firms are missing or their histories are cut "
                "short, which can move the answer either way. Give each the same headings, and read them all with "
                '--sheet "*".'
            )
        )
    return chosen


def _headings(table: RawTable) -> set[str]:
    return {heading.strip().lower() for heading in table.header} - {""}


def _continues(table: RawTable, other: RawTable) -> bool:
    """Whether another table has most of a table's headings, or is as wide and starts with numbers in their place."""
    ours, theirs = _headings(table), _headings(other)
    numbers = sum(bool(re.fullmatch(r"[-+]?[\d.,]+", cell)) for cell in other.header)
    is_headless = len(other.header) == len(table.header) and numbers > 1
    return is_headless or len(ours & theirs) > 0.75 * len(ours)


def _chosen(name: str, tables: dict[str, RawTable], wanted: str | None, score: HeaderScore) -> list[str]:
    listed = ", ".join(map(repr, tables))
    if wanted is not None:
        pattern = ".*".join(map(re.escape, wanted.split("*")))
        matching = [wanted] if wanted in tables else [key for key in tables if re.fullmatch(pattern, key)]
        if not matching:
            raise InputError(f"{name} has no table {wanted!r}, only {listed}. Name one with --sheet or `sheet:`.")
        return [key for key in matching if score(tables[key].header) > 1] or matching
    if not tables:
        raise InputError(f"{name} holds no table of data. Check that it is the right file.")
    fitting = [key for key, table in tables.items() if score(table.header) > 1] or list(tables)
    if len(fitting) > 1 and not all(key.strip().isdigit() and len(key.strip()) == 4 for key in fitting):
        raise InputError(
            f"{name}: each of {', '.join(map(repr, fitting))} could be the panel. Choose with --sheet NAME. If "
            'they are parts of one panel, read them all with --sheet "*".'
        )
    return fitting
