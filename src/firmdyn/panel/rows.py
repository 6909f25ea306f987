"""From parsed runs to a panel's rows: what is no data is set aside, and the rest is checked and sorted."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.arrays import BoolArray, FloatArray, IntArray
from firmdyn.errors import InputError
from firmdyn.panel.columns import SIZES
from firmdyn.panel.gather import Run
from firmdyn.panel.value_labels import with_labels
from firmdyn.panel.values import BAND, Labels, unite_labels

FOOTER_WITHIN = 30
LAST_YEAR = 2200
_TOTAL = r"(?i)^((grand |sub)?totals?|sum|summe|gesamt|insgesamt|all firms):?$"
OtherColumns = Callable[[Callable[[str], bool] | None], Iterator[tuple[str, pa.Array, IntArray]]]
"""Reads the file's unused columns, or those whose headings pass a test: each with its distinct values and codes."""


@dataclass
class Rows:
    """All runs end to end. A position in these arrays leads back to a file and a row."""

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


def join_runs(runs: list[Run]) -> Rows:
    lengths = [len(run) for run in runs]
    rows = Rows(runs, np.cumsum([0, *lengths]), {}, {}, {})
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
    return rows


def _any_number(rows: Rows, positions: IntArray) -> BoolArray:
    found = np.zeros(len(positions), dtype=bool)
    for name in rows.numbers.keys() & SIZES:
        found |= ~np.isnan(rows.numbers[name][positions])
    return found


def data_rows(rows: Rows, left_out: BoolArray, notes: list[str]) -> BoolArray:
    """Which rows are data. Empty rows, repeated headers, totals and footers are counted; other faults are errors."""
    firm, year = rows.codes["firm"], rows.numbers["year"]
    keep = (firm >= 0) & ~np.isnan(year)
    totals = np.flatnonzero(np.asarray(pc.match_substring_regex(rows.names["firm"], _TOTAL)))
    set_aside = {"rows of totals": np.flatnonzero(np.isin(firm, totals)) if len(totals) else totals}
    keep[set_aside["rows of totals"]] = False
    for run, start, end in zip(rows.runs, rows.starts, rows.starts[1:], strict=False):
        if run.is_wide:  # a year without values is a year in which the firm is absent
            keep[start:end] &= _any_number(rows, np.arange(start, end))

    keep[_dated_footers(rows)] = False
    keep &= ~left_out
    doubtful = np.setdiff1d(np.flatnonzero(~keep & ~left_out), set_aside["rows of totals"])
    set_aside["rows of totals"] = set_aside["rows of totals"][~left_out[set_aside["rows of totals"]]]
    run_of = np.searchsorted(rows.starts, doubtful, side="right") - 1
    wide = np.array([run.is_wide for run in rows.runs])[run_of]
    has_number, has_firm = _any_number(rows, doubtful), firm[doubtful] >= 0
    is_known = np.zeros(len(rows.names["firm"]) + 1, dtype=bool)
    if len(doubtful):
        is_known[firm[keep]] = True
    # Text without numbers, where no firm of the panel is named, is a note, a footer or the header again.
    is_text = ~has_number & ~is_known[firm[doubtful]] & (np.isnan(year[doubtful]) | wide | has_firm)
    last_data = {rows.runs[run].source: 0 for run in np.unique(run_of)}
    for run, start, end in zip(rows.runs, rows.starts, rows.starts[1:], strict=False):
        if run.source in last_data and keep[start:end].any():
            last_data[run.source] = max(last_data[run.source], run.first_row + np.flatnonzero(keep[start:end])[-1])
    below = np.array([last_data.get(run.source, 0) - run.first_row for run in rows.runs])[run_of]
    is_sum = has_number & ~has_firm & (np.isnan(year[doubtful]) | wide) & (doubtful - rows.starts[run_of] > below)
    set_aside["rows of totals"] = np.r_[set_aside["rows of totals"], doubtful[is_sum]]
    set_aside["empty rows"] = doubtful[is_text & ~has_firm & ~wide]
    set_aside["rows of text, such as footers or a repeated header"] = doubtful[is_text & has_firm & ~wide]

    checked = keep.copy()
    checked[doubtful[~is_text & ~is_sum]] = True
    _refuse_bad_values(rows, checked)
    is_blank = ~is_text & ~has_number & has_firm & ~wide
    set_aside["rows with neither a year nor a size"] = doubtful[is_blank]
    for position in doubtful[~is_text & ~is_sum & ~is_blank & (has_number | ~wide)][:1]:
        lacking = "firm" if firm[position] < 0 else "year"
        raise InputError(f"{rows.place(position, lacking)}: there is no {lacking}. Fill it in, or remove the row.")
    for what, positions in set_aside.items():
        if len(positions):
            notes.append(f"Set aside: {len(positions):,} {what}, the first at {rows.place(positions.min())}.")
    return keep


def _dated_footers(rows: Rows) -> list[int]:
    """Rows like `Source: the register, 2015`: below all values, with several words for a firm that is nowhere else."""
    firm, footers = rows.codes["firm"], []
    for end in {run.source: end for run, end in zip(rows.runs, rows.starts[1:], strict=True)}.values():
        last = np.arange(end - 1, max(end - FOOTER_WITHIN, 0) - 1, -1)
        for position in last[~np.logical_or.accumulate(_any_number(rows, last)) & (firm[last] >= 0)]:
            words = rows.names["firm"][firm[position]].as_py()
            if (" " in words or ":" in words) and not rows.runs[0].is_wide:
                footers += [position] * (not _any_number(rows, np.flatnonzero(firm == firm[position])).any())
    return footers


def _refuse_bad_values(rows: Rows, checked: BoolArray) -> None:
    for run, start in zip(rows.runs, rows.starts, strict=False):
        for name, values in run.values.items():
            if values.bad_text is not None and (matters := checked[start + values.bad]).any():
                index, text = values.bad[matters.argmax()], str(values.bad_text[matters.argmax()])[:60]
                if name in SIZES and re.search(BAND, text) and not re.match(r"\d+-\d+-\d", text):
                    raise InputError(
                        f"{run.place(index, name)}: {text!r} is a band, and bands are no sizes: the studies need each "
                        f"firm's own number. Name another column, or leave this one out with --column {name}=."
                    )
                what = {"year": "a year or a date with a four-digit year", "birth_year": "a year"}
                what |= {"month": "a month", "quarter": "a quarter"}
                raise InputError(
                    f"{run.place(index, name)}: {text!r} is not {what.get(name, 'a number')}. Correct it or, if it "
                    "stands for a missing value, declare it with --missing (`missing:` in a config)."
                )


def check_periods(rows: Rows, keep: BoolArray) -> None:
    """Refuse years, months and quarters that cannot be what they seem."""
    for name, low, high in (("year", 0, LAST_YEAR), ("month", 1, 12), ("quarter", 1, 4)):
        if (
            name in rows.numbers
            and (wrong := keep & ~((rows.numbers[name] >= low) & (rows.numbers[name] <= high))).any()
        ):
            raise InputError(
                f"{rows.place(int(wrong.argmax()), name)}: {rows.numbers[name][wrong.argmax()]:.0f} is no {name}. "
                f"If it is a date stored as a count of days, save it as a date or as a {name}."
            )


def sorted_positions(rows: Rows, keep: BoolArray) -> tuple[IntArray, BoolArray]:
    """The data rows by firm and period, in the file's order within those; and which repeat the one before."""
    year = rows.numbers["year"]
    first, last = year.min(where=keep, initial=LAST_YEAR), year.max(where=keep, initial=0)
    key = rows.codes["firm"].astype(np.int64)
    for name, low, count in (("year", first, last - first + 1), ("month", 1, 12)):
        if name in rows.numbers:
            key *= int(count)
            with np.errstate(invalid="ignore"):
                key += (rows.numbers[name] - low).astype(np.int16)
    key[~keep] = -1
    # Sorting plain numbers is several times faster than argsort, so the position rides in the key's low bits.
    bits = len(key).bit_length()
    if int(key.max()).bit_length() + bits < 63:
        key <<= bits
        key |= np.arange(len(key), dtype=np.min_scalar_type(-len(key) - 1))
        key.sort()
        order: IntArray = key.astype(np.int32) if bits < 32 else key.copy()
        order &= (1 << bits) - 1
        key >>= bits
    else:
        order = np.argsort(key, kind="stable")
        key = key[order]
    dropped = len(keep) - int(keep.sum())
    return order[dropped:], np.r_[False, key[dropped + 1 :] == key[dropped:-1]]
