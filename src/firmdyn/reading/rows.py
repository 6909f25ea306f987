"""Join the parsed blocks of a file into one set of rows, and sort them by firm and period."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.reading.gather import Run
from firmdyn.reading.values.labels import with_labels
from firmdyn.reading.values.parsing import Labels, unite_labels

LAST_YEAR = 2200
OtherColumns = Callable[[Callable[[str], bool] | None], Iterator[tuple[str, pa.Array, IntArray]]]
"""Reads the file's unused columns, or those whose headings pass a test: each with its distinct values and codes."""


@dataclass
class ParsedRows:
    """All the parsed rows, in the files' order. Each position can be traced back to a file and a row in it."""

    runs: list[Run]
    starts: IntArray
    names: dict[str, pa.Array]
    codes: dict[str, IntArray]
    numbers: dict[str, FloatArray]

    def place(self, position: int, column: str | None = None) -> str:
        run = int(np.searchsorted(self.starts, position, side="right")) - 1
        return self.runs[run].place(position - self.starts[run], column)

    def label(self, column: str, position: int) -> str:
        code = self.codes[column][position]
        return str(self.names[column][code]) if code >= 0 else "nothing"


def join_runs(runs: list[Run]) -> ParsedRows:
    lengths = [len(run) for run in runs]
    rows = ParsedRows(runs, np.cumsum([0, *lengths]), {}, {}, {})
    for name in dict.fromkeys(name for run in runs for name in run.labels):
        parts = [
            run.labels.pop(name)
            if name in run.labels
            else Labels(pa.nulls(1, pa.string()), np.zeros(length, dtype=np.int64))
            for run, length in zip(runs, lengths, strict=True)
        ]
        parts = with_labels(parts, [run.value_labels.get(name, {}) for run in runs])
        rows.names[name], rows.codes[name] = unite_labels(parts, identifiers=name == "firm")
        del parts
        pa.default_memory_pool().release_unused()
    empty = np.empty(0)
    for name in dict.fromkeys(name for run in runs for name in run.values):
        kind = next(run.values[name].numbers.dtype for run in runs if name in run.values)
        column = rows.numbers[name] = np.empty(rows.starts[-1], dtype=kind)
        for run, start, end in zip(runs, rows.starts, rows.starts[1:], strict=False):
            column[start:end] = run.values[name].numbers if name in run.values else np.nan
            if name in run.values and not run.is_wide:
                run.values[name].numbers = empty  # so that the column is never in memory twice
        pa.default_memory_pool().release_unused()
    return rows


def check_periods(rows: ParsedRows, keep: BoolArray) -> None:
    """Raise an error for a year, month or quarter that is impossible."""
    for name, low, high in (("year", 0, LAST_YEAR), ("month", 1, 12), ("quarter", 1, 4)):
        if (
            name in rows.numbers
            and (wrong := keep & ~((rows.numbers[name] >= low) & (rows.numbers[name] <= high))).any()
        ):
            raise InputError(
                f"{rows.place(int(wrong.argmax()), name)}: {rows.numbers[name][wrong.argmax()]:.0f} is no {name}. "
                f"If it is a date stored as a count of days, save it as a date or as a {name}."
            )


def sorted_positions(rows: ParsedRows, keep: BoolArray) -> tuple[IntArray, BoolArray]:
    """Sort the data rows by firm and period, keeping the file's order among ties.

    Returns their positions, and marks the rows that have the same firm and period as the row before.
    """
    year = rows.numbers["year"]
    first, last = year.min(where=keep, initial=LAST_YEAR), year.max(where=keep, initial=0)
    highest = (int(rows.codes["firm"].max()) + 1) * int(last - first + 1) * 12
    key: IntArray = rows.codes["firm"].astype(np.int32 if highest < 1 << 31 else np.int64)
    for name, low, count in (("year", first, last - first + 1), ("month", 1, 12)):
        if name in rows.numbers:
            key *= int(count)
            with np.errstate(invalid="ignore"):
                key += (rows.numbers[name] - low).astype(np.int16)
    key[~keep] = -1
    # Sorting plain numbers is several times faster than argsort, so the position rides in the key's low bits.
    bits = len(key).bit_length()
    if (key[1:] >= key[:-1]).all():  # as in most registers
        order: IntArray = np.arange(len(key), dtype=np.int32 if bits < 32 else np.int64)
    elif int(key.max()).bit_length() + bits < 63:
        key = key.astype(np.int64, copy=False)
        key <<= bits
        key |= np.arange(len(key), dtype=np.min_scalar_type(-len(key) - 1))
        key.sort()
        order = key.astype(np.int32) if bits < 32 else key.copy()
        order &= (1 << bits) - 1
        key >>= bits
    else:
        order = np.argsort(key, kind="stable")
        key = key[order]
    dropped = len(keep) - int(keep.sum())
    return order[dropped:], np.r_[False, key[dropped + 1 :] == key[dropped:-1]]
