"""Which rows are data. Empty rows, repeated headers, totals and footers are counted; other faults are errors."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.core.wording import counted
from firmdyn.reading.columns.layout import _EITHER, _MEASURE
from firmdyn.reading.rows import ParsedRows
from firmdyn.reading.values.parsing import BAND

FOOTER_WITHIN = 30
_TOTAL = r"(?i)^((grand |sub)?totals?|sum|summe|gesamt|insgesamt|all firms):?$"


def _any_size(rows: ParsedRows, positions: IntArray) -> BoolArray:
    found = np.zeros(len(positions), dtype=bool)
    for name in rows.numbers.keys() & SIZES or [name for name in rows.numbers if name.startswith(_MEASURE)]:
        found |= ~np.isnan(rows.numbers[name][positions])
    return found


def _named_totals(rows: ParsedRows) -> IntArray:
    totals = np.flatnonzero(np.asarray(pc.match_substring_regex(rows.names["firm"], _TOTAL)))
    return np.flatnonzero(np.isin(rows.codes["firm"], totals)) if len(totals) else totals


def _dated_footers(rows: ParsedRows) -> list[int]:
    """Find footers that contain a year, such as `Source: the register, 2015`.

    They lie below all the values, and their "firm" is several words that appear in no other row.
    """
    firm = rows.codes["firm"]
    footers = []
    for end in {run.source: end for run, end in zip(rows.runs, rows.starts[1:], strict=True)}.values():
        last = np.arange(end - 1, max(end - FOOTER_WITHIN, 0) - 1, -1)
        for position in last[~np.logical_or.accumulate(_any_size(rows, last)) & (firm[last] >= 0)]:
            words = rows.names["firm"][firm[position]].as_py()
            is_prose = (" " in words or ":" in words) and not rows.runs[0].is_wide
            if is_prose and not _any_size(rows, np.flatnonzero(firm == firm[position])).any():
                footers.append(position)
    return footers


def _complete(rows: ParsedRows) -> BoolArray:
    """Rows with a firm and a year. In a wide file, a year without values is one in which the firm is absent."""
    complete = (rows.codes["firm"] >= 0) & ~np.isnan(rows.numbers["year"])
    for run, start, end in zip(rows.runs, rows.starts, rows.starts[1:], strict=False):
        if run.is_wide:
            complete[start:end] &= _any_size(rows, np.arange(start, end))
    return complete


def _last_data_rows(rows: ParsedRows, data: BoolArray) -> IntArray:
    """For each run, the number of the last row of data in its file."""
    last = dict.fromkeys((run.source for run in rows.runs), 0)
    for run, start, end in zip(rows.runs, rows.starts, rows.starts[1:], strict=False):
        if data[start:end].any():
            last[run.source] = max(last[run.source], run.first_row + end - start - 1 - data[start:end][::-1].argmax())
    return np.array([last[run.source] for run in rows.runs])


@dataclass(frozen=True)
class _NonDataRows:
    """The rows that are not data, and what each of them has."""

    positions: IntArray
    has_firm: BoolArray
    has_known_firm: BoolArray
    has_year: BoolArray
    """Whether the row itself states a year. In a wide file the year is in the heading instead."""
    has_size: BoolArray
    is_wide: BoolArray
    is_below_data: BoolArray

    @classmethod
    def at(cls, positions: IntArray, rows: ParsedRows, data: BoolArray) -> "_NonDataRows":
        firm = rows.codes["firm"]
        run = np.searchsorted(rows.starts, positions, side="right") - 1
        is_wide = np.array([one.is_wide for one in rows.runs])[run]
        number = np.array([one.first_row for one in rows.runs])[run] + positions - rows.starts[run]
        is_known = np.zeros(len(rows.names["firm"]) + 1, dtype=bool)
        if len(positions):
            is_known[firm[data]] = True
        return cls(
            positions,
            has_firm=firm[positions] >= 0,
            has_known_firm=is_known[firm[positions]],
            has_year=~np.isnan(rows.numbers["year"][positions]) & ~is_wide,
            has_size=_any_size(rows, positions),
            is_wide=is_wide,
            is_below_data=number > _last_data_rows(rows, data)[run],
        )

    def is_empty(self) -> BoolArray:
        return ~self.has_firm & ~self.has_year & ~self.has_size

    def is_text(self) -> BoolArray:
        """Mark the notes, footers and repeated headers: rows with no numbers and no firm of the panel."""
        return self.has_firm & ~self.has_known_firm & ~self.has_size

    def is_sum(self) -> BoolArray:
        return self.has_size & ~self.has_firm & ~self.has_year & self.is_below_data

    def is_blank(self) -> BoolArray:
        """Mark the rows that name a firm of the panel and hold nothing else."""
        return self.has_known_firm & ~self.has_size


def data_rows(rows: ParsedRows, left_out: BoolArray, notes: list[str]) -> BoolArray:
    """Which rows are data. Those that are set aside are counted in `notes`."""
    totals = _named_totals(rows)
    data = _complete(rows) & ~left_out
    data[totals] = False
    data[_dated_footers(rows)] = False
    rest = _NonDataRows.at(np.setdiff1d(np.flatnonzero(~data & ~left_out), totals), rows, data)
    is_meant_as_data = ~(rest.is_empty() | rest.is_text() | rest.is_sum())

    checked = data.copy()
    checked[rest.positions[is_meant_as_data]] = True
    _refuse_bad_values(rows, checked)
    for position in rest.positions[is_meant_as_data & ~rest.is_blank()][:1]:
        lacking = "firm" if rows.codes["firm"][position] < 0 else "year"
        raise InputError(f"{rows.place(position, lacking)}: there is no {lacking}. Fill it in, or remove the row.")

    set_aside = {
        "row[s] of totals": np.r_[totals[~left_out[totals]], rest.positions[rest.is_sum()]],
        "empty row[s]": rest.positions[rest.is_empty() & ~rest.is_wide],
        "row[s] of text, such as footers or a repeated header": rest.positions[rest.is_text() & ~rest.is_wide],
        "row[s] with neither a year nor a size": rest.positions[rest.is_blank() & ~rest.is_wide],
    }
    for what, positions in set_aside.items():
        if len(positions):
            notes.append(f"Set aside: {counted(len(positions), what)}, the first at {rows.place(positions.min())}.")
    return data


def _refuse_bad_values(rows: ParsedRows, checked: BoolArray) -> None:
    for run, start in zip(rows.runs, rows.starts, strict=False):
        for name, values in run.values.items():
            if name.startswith(_EITHER):
                continue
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
