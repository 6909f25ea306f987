"""Parsing one table, in parallel, into arrays that still have one entry for each of its rows."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from firmdyn.core.arrays import FloatArray
from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.reading.columns.layout import _EITHER, _MEASURE, _NUMBER, _UNITS, DEFLATOR, TESTED_NUMBER, Layout
from firmdyn.reading.formats.detect import damage_reported
from firmdyn.reading.formats.raw import Piece, RawTable, RowError
from firmdyn.reading.values.dates import parse_periods
from firmdyn.reading.values.labels import numbers_or_labels
from firmdyn.reading.values.parsing import Labels, Values, parse_labels, parse_numbers

NUMBERS = (*SIZES, "age", DEFLATOR)
PERIODS = ("year", "month", "quarter", "birth_year")
REST = "(other columns)"
"""A digest of the columns that are not read, which tells a copied row from a second establishment."""
Result = TypeVar("Result")


@dataclass
class Run:
    """Consecutive rows of a table; of a wide table, one year of them."""

    source: str
    first_row: int
    headings: dict[str, str]
    labels: dict[str, Labels]
    values: dict[str, Values]
    is_wide: bool
    value_labels: dict[str, dict[Any, str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.labels["firm"])

    def place(self, index: int, column: str | None = None) -> str:
        where = f"{self.source}, row {self.first_row + index:,}"
        return f"{where}, column {self.headings[column]!r}" if column in self.headings else where


def in_order(tasks: Iterator[Callable[[], Result]], threads: int) -> Iterator[Result]:
    """The tasks' results, with only a few tasks in memory at a time."""
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Result]] = deque()
        for task in tasks:
            waiting.append(pool.submit(task))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _is_number(name: str) -> bool:
    return name in NUMBERS or name.startswith((TESTED_NUMBER, _MEASURE, _NUMBER, _EITHER))


def _convert(name: str, array: pa.Array, missing: list[str], labels: dict[Any, str]) -> Labels | Values:
    if not _is_number(name) and name not in PERIODS:
        return parse_labels(array)
    array = numbers_or_labels(array, labels) if labels else array
    if name.startswith(_EITHER):
        return replace(parse_numbers(array, missing), _are_categories=pa.types.is_dictionary(array.type))
    if name.startswith((_MEASURE, _NUMBER)) and pa.types.is_boolean(array.type):
        array = array.cast(pa.int8())
    if _is_number(name):
        return parse_numbers(array, missing)
    return parse_periods(array, missing, part=name.removeprefix("birth_"))


def _digest(arrays: Sequence[pa.Array]) -> FloatArray:
    frame = pd.DataFrame({at: array.to_pandas() for at, array in enumerate(arrays)}).astype("str")
    return (pd.util.hash_pandas_object(frame, index=False).to_numpy() >> 11).astype(np.float64)


def gather(table: RawTable, layout: Layout, reading: Reading, threads: int, most_rows: float = math.inf) -> list[Run]:
    """Parse a table's wanted columns in parallel. With `most_rows`, stop soon after that many rows."""
    roles = {(name, at) for positions in layout.slices.values() for name, at in positions.items()}
    wanted = sorted({at for _, at in roles})
    others = []
    if reading.duplicates == "sum":
        others = [at for at, heading in enumerate(table.header) if at not in wanted and heading.strip()]
    # A column that is read only for the check of units still tells two establishments apart.
    units = {at for name, at in roles if name.startswith(_UNITS)} - {at for n, at in roles if not n.startswith(_UNITS)}
    digested = sorted({*others, *units}) if reading.duplicates == "sum" else []
    missing = reading.missing_texts()

    def convert(piece: Piece) -> Callable[[], list[Run] | RowError]:
        def task() -> list[Run] | RowError:
            try:
                arrays = dict(zip([*wanted, *others], piece(), strict=True))
            except RowError as error:
                return error
            parsed = {
                (name, at): _convert(name, arrays[at], missing, table.value_labels.get(at, {})) for name, at in roles
            }
            rest = {REST: Values(_digest([arrays[at] for at in digested]))} if digested else {}
            runs = []
            for year, positions in layout.slices.items():
                own = {name: parsed[name, at] for name, at in positions.items()}
                labels = {name: column for name, column in own.items() if isinstance(column, Labels)}
                values = {name: column for name, column in own.items() if isinstance(column, Values)} | rest
                if year is not None and "year" in values:
                    values["year"] = replace(values["year"], numbers=values["year"].numbers + year)
                elif year is not None:
                    values["year"] = Values(np.full(len(labels["firm"]), year, dtype=np.float32))
                headings = {name: table.header[at].strip() for name, at in positions.items()}
                coded = {name: table.value_labels[at] for name, at in positions.items() if at in table.value_labels}
                runs.append(Run(table.name, 0, headings, labels, values, layout.is_wide, coded))
            return runs

        return task

    runs: list[Run] = []
    row = table.first_row
    with damage_reported(table.name):
        labels = {at for name, at in roles if not _is_number(name) and name not in PERIODS}
        pieces = table.pieces([*wanted, *others], labels)
        for result in in_order(map(convert, pieces), threads):
            if isinstance(result, RowError):
                raise InputError(f"{table.name}, row {row + result.index:,}: {result}.")
            for run in result:
                run.first_row = row
            runs += result
            row += len(result[0])
            if row > most_rows:
                break
    _settle_decimal_marks(runs, reading.decimal, table.delimiter)
    return runs


def _settle_decimal_marks(runs: list[Run], declared: str | None, delimiter: str | None) -> None:
    """A column that may be text has no say in the others' decimal mark, and its own fault is kept for later."""

    def beside(either: str) -> list[Run]:
        return [
            replace(run, values={k: v for k, v in run.values.items() if k == either or not k.startswith(_EITHER)})
            for run in runs
        ]

    _settle_decimal_mark(beside(""), declared, delimiter)
    for name, values in {k: v for run in runs for k, v in run.values.items() if k.startswith(_EITHER)}.items():
        try:
            _settle_decimal_mark(beside(name), declared, delimiter)
        except InputError as error:
            values._fault = str(error)


def _settle_decimal_mark(runs: list[Run], declared: str | None, delimiter: str | None) -> None:
    """Decide what values like 1,234 are: by the setting, else by their column, else by the table's other columns."""
    shown: dict[str, dict[str, str]] = {}
    for run in runs:
        for name, values in run.values.items():
            for mark, (index, text) in values.decimal_marks.items():
                shown.setdefault(name, {}).setdefault(mark, f"{run.place(index, name)} has {text!r}")
    for marks in shown.values():
        if len(marks) > 1:
            raise InputError(f"{marks['.']}, but {marks[',']}. Write the column with one decimal mark.")
        if declared and declared not in marks:
            raise InputError(f"{next(iter(marks.values()))}, but `decimal` is {declared!r}. Change or remove it.")

    in_table = {mark for marks in shown.values() for mark in marks}
    for run in runs:
        for name, values in run.values.items():
            for mark, (positions, text) in values.unclear.items():
                known = {declared} if declared else set(shown.get(name, in_table))
                if not known and mark == "." and delimiter == ",":
                    known = {"."}
                if len(known) != 1:
                    raise InputError(
                        f"{run.place(positions[0], name)}: {text!r} could have a decimal mark or a thousands "
                        "separator. Name the decimal mark: --decimal . or --decimal , (`decimal:` in a config)."
                    )
                if mark not in known:
                    values.numbers[positions] = np.round(values.numbers[positions] * 1000)
            values.unclear = {}  # the years of a wide table share a column that does not vary
