"""From a user's file to a checked panel: standard columns, in levels, sorted by firm and year."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from firmdyn.core._findings import Caution
from firmdyn.core._wanted import Wanted
from firmdyn.core.arrays import IntArray
from firmdyn.core.columns import _CHANGES, _FURTHER, SIZES, STANDARD
from firmdyn.core.errors import InputError
from firmdyn.core.options.checking import check_options
from firmdyn.core.options.reading import Reading
from firmdyn.core.storage import IN_MEMORY, ORIGIN_ATTRIBUTE, Origin, PathLike, _with_further, find_origin
from firmdyn.panel._checks.unmeasured import without_unmeasured
from firmdyn.panel.births.dating import CONFIRMED
from firmdyn.panel.births.stated import date_births
from firmdyn.panel.life import ACTIVE
from firmdyn.panel.yearly import sum_periods
from firmdyn.reading import _further
from firmdyn.reading._changes import changed_firms
from firmdyn.reading._checks._ages import check_ages, refuse_spells, unused_births
from firmdyn.reading._checks._identity import check_numbering, leave_out_placeholders, split_reused
from firmdyn.reading._checks._looking import Histories, Verdicts
from firmdyn.reading._checks._stand_ins import check_heaps, check_units, fill_placeholder_codes
from firmdyn.reading.columns.guesses import banded_sizes, guessed_logarithms, wrong_guesses
from firmdyn.reading.columns.layout import TESTED_TEXT
from firmdyn.reading.duplicates import merge_duplicates
from firmdyn.reading.formats.raw import BATCH_ROWS
from firmdyn.reading.gather import REST
from firmdyn.reading.identifiers import check_identifiers, never_seen_twice
from firmdyn.reading.non_data import data_rows
from firmdyn.reading.periods import (
    PERIOD_NAMES,
    dated_months,
    forget_closing_periods,
    settle_century,
    settle_day_counts,
    settle_frequency,
)
from firmdyn.reading.rows import ParsedRows, check_periods, sorted_positions
from firmdyn.reading.source import Source
from firmdyn.reading.values.cleaning import clean_numbers
from firmdyn.reading.where import rows_left_out

SIMULATION_MARK = "firmdyn_simulation"
"""The column by which a simulated CSV file says what it is."""
_QUANTITY = re.compile(
    r"(?i)(?<![a-z])(kg|kilo(gram)?s?|ton(ne)?s|lit(re|er)s|[kmg]wh|barrels|bushels|quantity)(?![a-z])"
)
"""A heading with one of these words names a physical quantity, which inflation cannot raise."""
_TYPES = {"year": np.int64, "month": np.int64, **dict.fromkeys((CONFIRMED, ACTIVE, *_CHANGES), np.bool_)}


@dataclass(frozen=True)
class Panel:
    """A panel as it was read from a file, with notes on what was done to it."""

    columns: dict[str, str]
    """The file's name for each standard column."""
    origin: Origin
    notes: list[str]
    """What was set aside, dropped, summed or assumed."""
    doubts: list[str]
    """Read this as `unresolved`. The field keeps its name because released programs pass it to the constructor."""
    _rows: ParsedRows
    _order: IntArray
    unused: dict[str, str] = field(default_factory=dict)
    """The file's other columns, each with its variable label or ""."""
    logged: Sequence[str] = ()
    """The standard columns that were read as logarithms."""
    rejected: dict[str, str] = field(default_factory=dict)
    """For each guessed column that its values showed to be wrong, the reason."""
    _further: dict[str, Any] = field(default_factory=dict)
    """What is known of the columns that are not standard, as `_FURTHER` describes it."""

    @property
    def unresolved(self) -> list[str]:
        """The problems that the user must settle before the panel can be trusted. Only strict=False leaves any."""
        return self.doubts

    def batches(self) -> Iterator[pa.Table]:
        """The panel a million rows at a time, so that it need not be in memory twice."""
        rows = self._rows
        stored = (*STANDARD, CONFIRMED, ACTIVE, *self._further.get("over_periods", ()))
        present = [*rows.codes, *(name for name in rows.numbers if name in stored)]
        names = sorted(present, key=lambda name: STANDARD.index(name) if name in STANDARD else len(STANDARD))
        for start in range(0, len(self._order), BATCH_ROWS):
            positions, columns = self._order[start : start + BATCH_ROWS], {}
            for name in names:
                if name in rows.codes:
                    codes = rows.codes[name].take(positions)
                    columns[name] = rows.names[name].take(pa.array(codes, mask=codes < 0))
                else:
                    kind = _TYPES.get(name, np.float64)
                    columns[name] = pa.array(
                        rows.numbers[name].take(positions).astype(kind, copy=False), from_pandas=True
                    )
            yield _with_further(pa.table(columns), self._further)

    @cached_property
    def frame(self) -> pd.DataFrame:
        frame = pa.concat_tables(self.batches()).to_pandas()
        if self._further:
            frame.attrs[_FURTHER] = self._further
        return frame


def read_panel(
    path: PathLike | pd.DataFrame,
    *,
    keep: Sequence[str] = (),
    guess: bool = False,
    strict: bool = True,
    threads: int = 0,
    most_rows: float = math.inf,
    _wanted: Mapping[str, Sequence[str]] | None = None,
    **options: Any,
) -> Panel:
    """A checked panel as `.frame`, with its `.columns`, `.notes` and `.origin`.

    Parameters
    ----------
    path : a file, a folder, a pattern or a DataFrame.
    keep : further columns to carry along as text.
    guess : take usual names such as emp too, unless their values refute that.
    strict : if false, values that look like codes, bands or logarithms are listed in `.unresolved` and raise no error.
    threads : for parsing; 0 is all.
    most_rows : reading stops soon after that many, for a first look at a large file.
    _wanted : the further columns that the studies' settings ask for, as the fields of `Wanted`.
    options : the keys of `Reading`.

    Examples
    --------
    >>> read_panel(pd.DataFrame({"id": [7, 7], "year": [2020, 2021], "emp": [4, 5]}), guess=True).columns["firm"]
    'id'
    """
    given = path if isinstance(path, pd.DataFrame) else Path(path).expanduser()
    source = Source(given, check_options(Reading, options), guess, threads, most_rows)
    wanted = Wanted(**_wanted or {})
    keep = [name for name in keep if name not in wanted.names()]
    parsed = source.parse([*keep, *_further.names_to_parse(wanted), TESTED_TEXT + SIMULATION_MARK])
    rows, columns, notes, unused = parsed.rows, dict(parsed.columns), parsed.notes, dict(parsed.unused)
    unused.pop(SIMULATION_MARK, None)
    marks, others = rows.codes.pop(TESTED_TEXT + SIMULATION_MARK, None), partial(source.other_columns, parsed)
    reading = guessed_logarithms(source.reading, columns, notes) if guess else source.reading

    data = data_rows(rows, rows_left_out(rows, parsed.subjects, reading, notes), notes)
    if not data.any():
        raise InputError(f"{source.name} is empty: no row has a firm, a year and a value. Check the columns {columns}.")
    origin = _origin(source.path, is_marked=marks is not None and _all_are_marked(marks[data], notes))
    verdicts = Verdicts(reading.accept, notes)
    refuse_spells(source, parsed, data, verdicts)
    months = dated_months(rows, data, notes)
    forget_closing_periods(rows, data, columns, notes)
    check_periods(rows, data)
    check_identifiers(rows, data, notes)
    settle_century(rows, data, notes)
    settle_day_counts(rows, data, notes)
    in_a_year = settle_frequency(rows, data, months, columns, notes)
    twins = _further.standard_twins(rows, wanted)
    own, unresolved = _further.take_numbers(rows, data, wanted, reading, notes, trusted=origin.kind != "user")
    order, repeats = leave_out_placeholders(rows, data, *sorted_positions(rows, data), verdicts)
    check_heaps(Histories(rows, order, repeats), reading, verdicts)  # before logarithms and prices hide the heaps
    unresolved = clean_numbers(rows, data, reading, notes, trusted=origin.kind != "user") + unresolved
    own |= {name: rows.numbers[size].copy() for name, size in twins.items()}
    rejected = {}
    if origin.kind == "user":
        rejected = wrong_guesses(rows, order, columns, reading) if guess else {}
        for name, reason in rejected.items():
            del rows.numbers[name]
            unused[columns.pop(name)] = ""
            notes.append(reason)
        unresolved += never_seen_twice(rows, data, others) + banded_sizes(rows, order, reading)
    if unresolved and strict:
        raise InputError(" ".join([*unresolved, *verdicts.stops]))
    histories = Histories(rows, order, repeats)
    if check_numbering(histories, verdicts) and check_ages(histories, verdicts):
        order, repeats = split_reused(histories, data, order, repeats, verdicts)
    fill_placeholder_codes(histories, order, verdicts)
    unused_births(source, parsed, data, verdicts)
    if verdicts.stops and strict:
        raise InputError(" ".join(verdicts.stops))
    check_units(parsed, order, verdicts)
    rows.numbers |= own
    _further.check_weights(rows, order, wanted, notes)
    changed = changed_firms(rows, data, reading, notes)
    order = merge_duplicates(rows, order, repeats, reading.duplicates, others, notes, wanted)
    if verdicts.stops and strict:  # only now, because the error for duplicates explains accounts in two currencies
        raise InputError(" ".join(verdicts.stops))
    unresolved += verdicts.stops
    for name, firms in changed.items():  # only now, because a row's own value tells it from a copy of another
        del rows.codes[name]
        rows.numbers[name] = firms[rows.codes["firm"]].astype(np.float32)
    for name, active in _further.own_activity(rows.numbers, wanted).items():
        rows.numbers[name] = active.astype(np.float32)
    rules = _further.period_rules(wanted, twins)
    if in_a_year > 1:
        notes += _further.period_notes(wanted, rules)
    if not reading.entry_is_birth:
        rows.numbers.setdefault("birth_year", np.full(len(data), np.nan, dtype=np.float32))
    if (
        in_a_year in (2, 4)
        or reading.entry
        or reading.unmeasured
        or reading.births_from is not None
        or reading.left_censored_year is not None
    ):
        order = _reshape(rows, order, reading, in_a_year, notes, rules)
    weights = [] if wanted.weights else [*_further.unused_weights(source, parsed, data), *_weights_left_behind(given)]
    further: dict[str, Any] = {}
    if weights or wanted.numbers or wanted.others:
        further |= {"over_periods": rules, "unused_weights": weights}
    lasting = {
        "cautions": [str(note) for note in notes if isinstance(note, Caution)],
        "accepted": reading.accept,
        "quantities": [name for name in SIZES if _QUANTITY.search(str(columns.get(name, "")))],
    }
    # A DataFrame that `firmdyn.read` made keeps what was known of its file.
    earlier = given.attrs.get(_FURTHER, {}) if isinstance(given, pd.DataFrame) else {}
    further |= {key: both for key, own in lasting.items() if (both := [*dict.fromkeys([*earlier.get(key, ()), *own])])}
    return Panel(columns, origin, notes, unresolved, rows, order, unused, reading.logged, rejected, further)


def _weights_left_behind(path: Path | pd.DataFrame) -> list[str]:
    """The unused weights of the file from which `firmdyn.read` made a DataFrame."""
    if not isinstance(path, pd.DataFrame):
        return []
    return [name for name in path.attrs.get(_FURTHER, {}).get("unused_weights", ()) if name not in path]


def _all_are_marked(marks: IntArray, notes: list[str]) -> bool:
    """Whether every row is marked as simulated.

    An unmarked row may be a real firm's, so the file then counts as real.
    """
    if unmarked := np.count_nonzero(marks < 0):
        notes.append(f"The column {SIMULATION_MARK} is empty in {unmarked:,} rows, so the firms are taken as real.")
    return not unmarked


def _origin(path: Path | pd.DataFrame, *, is_marked: bool) -> Origin:
    if isinstance(path, pd.DataFrame):
        if is_marked:
            return Origin("simulation", "a DataFrame from `firmdyn simulate`")
        stated = path.attrs.get(ORIGIN_ATTRIBUTE)
        return Origin(**stated) if stated else IN_MEMORY
    if is_marked:
        return Origin("simulation", f"{path.name}, from `firmdyn simulate`")
    stored = find_origin(path) if path.is_file() and path.suffix.lower() == ".parquet" else None
    return stored or Origin("user", path.name)


def _reshape(
    rows: ParsedRows, order: IntArray, reading: Reading, in_a_year: int, notes: list[str], rules: Mapping[str, str]
) -> IntArray:
    """Apply the steps that need each firm's whole history: unmeasured sizes, births, and summing periods to years.

    The rows' columns are replaced, and the new order of the rows is returned.
    """
    rows.numbers.pop(REST, None)
    columns = {name: pd.Series(codes[order]).where(lambda code: code >= 0) for name, codes in rows.codes.items()}
    columns |= {name: rows.numbers.pop(name)[order] for name in list(rows.numbers)}
    panel = pd.DataFrame(columns, copy=False)
    if reading.unmeasured:
        if in_a_year > 1:
            raise InputError("--unmeasured needs one row for each firm and year. Leave such rows out with --where.")
        panel = without_unmeasured(panel, reading.unmeasured, notes)
    panel = date_births(panel, reading, notes)
    if in_a_year in (2, 4):
        periods = panel.assign(quarter=panel["month"] * in_a_year // 12).drop(columns="month")
        periods.attrs[_FURTHER] = {"over_periods": {**rules, **dict.fromkeys(rows.codes, "first")}}
        panel, name = sum_periods(periods, "quarter", in_a_year), PERIOD_NAMES[in_a_year]
        if panel.empty:
            raise InputError(f"{rows.runs[0].source}: no firm has all {name} of a year. Keep one a year with --where.")
        used = len(periods[["firm", "year"]].merge(panel[["firm", "year"]]))
        notes.append(f"The rows are {name}. A year has their sum of flows, mean of employment and last capital.")
        if part := len(periods) - used:
            notes.append(f"Left out: {part:,} {name} before a firm's first complete year or after its last.")
    rows.codes = {name: panel.pop(name).fillna(-1).to_numpy(dtype=np.int32) for name in rows.codes}
    rows.numbers = {name: values.to_numpy() for name, values in panel.items()}
    return np.arange(len(panel))
