"""A table as data. Studies build these; `firmdyn.report.render` turns them into files."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from firmdyn.core.storage import Origin
from firmdyn.inference.estimates import KEY, OK
from firmdyn.report.words import worded

SERIOUS = "Can change an answer"
"""The heading of the column that marks the serious warnings of the data check."""


@dataclass(frozen=True)
class Cell:
    """A number with its standard error and interval, if known. A status other than "ok" becomes a table note."""

    value: float = math.nan
    std_error: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    status: str = OK


Entry = Cell | str | int | float | None
Row = dict[str, Entry]


def _is_empty(entry: Entry) -> bool:
    if isinstance(entry, Cell):
        return math.isnan(entry.value) and entry.status == OK
    return entry is None or entry == "" or entry != entry


def _reworded(entry: Entry, reword: Callable[[str], str]) -> Entry:
    """Apply `reword` to an entry that is text, or to the status of a number that has a fault."""
    if isinstance(entry, Cell):
        return entry if entry.status == OK else replace(entry, status=reword(entry.status))
    return reword(entry) if isinstance(entry, str) else entry


def _for_readers(entry: Entry, column: str) -> Entry:
    return entry if isinstance(entry, str) and column in ("Group", "Less the group") else _reworded(entry, worded)


@dataclass(frozen=True)
class Table:
    """A table, in which each row maps column headings to entries. All text is plain, and each format escapes it."""

    title: str
    rows: Sequence[Mapping[str, Entry]]
    notes: Sequence[str] = ()
    digits: int = 3
    column_digits: Mapping[str, int] = field(default_factory=dict)
    origin: Origin | None = None
    """The source of the table's numbers, if that is not the study's data."""
    csv_only: Sequence[str] = ()
    """Columns for scripts, such as the terms' names, which HTML and LaTeX leave out."""

    def for_readers(self) -> "Table":
        """The table as HTML and LaTeX show it, with statuses in words and without empty or `csv_only` columns."""
        kept = [name for name in self.columns if name not in self.csv_only]
        kept = [name for name in kept if not all(_is_empty(row.get(name)) for row in self.rows)] or kept
        rows = [{worded(name): _for_readers(row.get(name), name) for name in kept} for row in self.rows]
        digits = {worded(name): count for name, count in self.column_digits.items()}
        return replace(self, rows=rows, notes=list(map(worded, self.notes)), column_digits=digits)

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for row in self.rows for column in row))


class Cells:
    """Looks up the cells of a table of estimates. A study in which a term can be absent overrides `absent`."""

    def __init__(self, estimates: pd.DataFrame) -> None:
        self.estimates = estimates
        self.firms: dict[str, int] = estimates.groupby("group", sort=False)["n_firms"].max().to_dict()
        self.groups = list(self.firms)
        self._rows = {key: row for row, key in enumerate(zip(*(estimates[name].tolist() for name in KEY), strict=True))}
        if len(self._rows) < len(estimates):
            raise ValueError("The estimates have two rows for one group, model and term.")
        self._columns: dict[str, list[Any]] = {}

    def _column(self, name: str) -> list[Any]:
        """A list is far quicker to look into than a DataFrame, and most columns are never asked for."""
        if name not in self._columns:
            self._columns[name] = self.estimates[name].tolist() if name in self.estimates else []
        return self._columns[name]

    def __contains__(self, key: tuple[str, str, str]) -> bool:
        return key in self._rows

    def absent(self, group: str, model: str, term: str) -> str:
        """The status of a term that has no row."""
        raise KeyError((group, model, term))

    def status(self, group: str, model: str, term: str) -> str:
        key = group, model, term
        return str(self._column("status")[self._rows[key]]) if key in self else self.absent(*key)

    def value(self, group: str, model: str, term: str, column: str = "estimate") -> float:
        """One number from a term's row, or NaN if the row or the number is missing."""
        row, values = self._rows.get((group, model, term)), self._column(column)
        return float(values[row]) if values and row is not None else math.nan

    def has(self, group: str, model: str, term: str) -> bool:
        return not math.isnan(self.value(group, model, term))

    def _failure(self, group: str, model: str, term: str) -> str:
        """Why a model has no estimates, or OK if it has some. `term` is one for which even a failed fit has a row."""
        key = group, model, term
        return self.status(*key) if key in self and not self.has(*key) else OK

    def _cell(self, key: tuple[str, str, str], **columns: str) -> Cell:
        parts = {part: self.value(*key, column) for part, column in columns.items()}
        return Cell(self.value(*key), **parts, status=self.status(*key))

    def plain(self, group: str, model: str, term: str) -> Cell:
        return self._cell((group, model, term))

    def with_error(self, group: str, model: str, term: str) -> Cell:
        return self._cell((group, model, term), std_error="std_error")

    def with_interval(self, group: str, model: str, term: str) -> Cell:
        return self._cell((group, model, term), ci_low="ci_low", ci_high="ci_high")

    def with_both(self, group: str, model: str, term: str) -> Cell:
        return self._cell((group, model, term), std_error="std_error", ci_low="ci_low", ci_high="ci_high")

    def with_bootstrap(self, group: str, model: str, term: str) -> Cell:
        """A cell with the bootstrap interval. It also has the standard error, unless that is the bootstrap's own."""
        key = group, model, term
        cell = self._cell(key, std_error="std_error", ci_low="bootstrap_ci_low", ci_high="bootstrap_ci_high")
        return replace(cell, std_error=math.nan) if cell.std_error == self.value(*key, "bootstrap_std_error") else cell

    def draws_note(self, *models: str) -> str:
        """The `bootstrap_note` of the rows of these models."""
        return bootstrap_note(self.estimates[self.estimates["model"].isin(models)])


def no_table(title: str, reason: str) -> Table:
    """A placeholder for a table that the data cannot give, with the reason."""
    return Table(title, [{"No table": reason}])


def bootstrap_note(estimates: pd.DataFrame) -> str:
    """A note on how many bootstrap replications lie behind these rows of estimates, and how many failed."""
    drawn = estimates[estimates["bootstrap_draws"] > 0]
    if drawn.empty:
        return "There are no bootstrap draws."
    failed = drawn.groupby(["group", "model"])["bootstrap_failed"].max()
    failures = "; ".join(f"{count:,.0f} for {group}, {model}" for (group, model), count in failed.items() if count)
    return f"Bootstrap: {drawn['bootstrap_draws'].max():,.0f} resamples of whole firms. Failed: {failures or 'none'}."


def count_text(counts: pd.Series) -> str:
    """The sum of counts, as text for a sentence. In an export a suppressed count is a `Cell`, and hides the sum."""
    return "a suppressed number of" if any(isinstance(count, Cell) for count in counts) else f"{counts.sum():,}"


def rows_text(counts: pd.Series) -> str:
    return "1 row" if count_text(counts) == "1" else f"{count_text(counts)} rows"


def ledger_table(ledger: pd.DataFrame, notes: Sequence[str] = ()) -> Table:
    """A table of what each rule of `firmdyn.panel.trim.trim` dropped from the sample."""
    headed = ledger.rename(columns=lambda name: name.replace("_", " ").capitalize())
    return Table("The sample: what each rule dropped", headed.to_dict("records"), notes)
