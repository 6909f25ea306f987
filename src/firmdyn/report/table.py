"""A table as data. Studies build these; `firmdyn.report.render` turns them into files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from firmdyn.inference.estimates import KEY, OK
from firmdyn.storage import Origin


@dataclass(frozen=True)
class Cell:
    """A number with what is known of its precision. A status other than "ok" becomes a note under the table."""

    value: float = math.nan
    std_error: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    status: str = OK


Entry = Cell | str | int | float | None


@dataclass(frozen=True)
class Table:
    """Rows that map a column's heading to its entry. All text is plain: each format escapes it."""

    title: str
    rows: Sequence[Mapping[str, Entry]]
    notes: Sequence[str] = ()
    digits: int = 3
    column_digits: Mapping[str, int] = field(default_factory=dict)
    origin: Origin | None = None
    """Where it is not that of the study's data."""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for row in self.rows for column in row))


class Cells:
    """Looks up the cells of a table of estimates."""

    def __init__(self, estimates: pd.DataFrame) -> None:
        self._rows = estimates.set_index(KEY).to_dict("index")

    def __contains__(self, key: tuple[str, str, str]) -> bool:
        return key in self._rows

    def plain(self, group: str, model: str, term: str) -> Cell:
        row = self._rows[group, model, term]
        return Cell(row["estimate"], status=row["status"])

    def with_error(self, group: str, model: str, term: str) -> Cell:
        row = self._rows[group, model, term]
        return Cell(row["estimate"], std_error=row["std_error"], status=row["status"])

    def with_interval(self, group: str, model: str, term: str) -> Cell:
        row = self._rows[group, model, term]
        return Cell(row["estimate"], ci_low=row["ci_low"], ci_high=row["ci_high"], status=row["status"])

    def with_bootstrap(self, group: str, model: str, term: str) -> Cell:
        """The bootstrap's interval, and the standard error if that has another source."""
        row = self._rows[group, model, term]
        error = math.nan if row["std_error"] == row["bootstrap_std_error"] else row["std_error"]
        return Cell(row["estimate"], error, row["bootstrap_ci_low"], row["bootstrap_ci_high"], row["status"])


def bootstrap_note(estimates: pd.DataFrame) -> str:
    """How many draws there were and how many failed, for the rows of `with_bootstrap` that a table shows."""
    drawn = estimates[estimates["bootstrap_draws"] > 0]
    if drawn.empty:
        return "There are no bootstrap draws."
    failed = drawn.groupby(["group", "model"])["bootstrap_failed"].max()
    failures = "; ".join(f"{count} for {group}, {model}" for (group, model), count in failed.items() if count)
    return f"Bootstrap: {drawn['bootstrap_draws'].max():,} resamples of whole firms. Failed: {failures or 'none'}."


def count_text(counts: pd.Series) -> str:
    """The sum of counts for a sentence. The export puts a `Cell` in the place of a small one."""
    return "a suppressed number of" if any(isinstance(count, Cell) for count in counts) else f"{counts.sum():,}"


def ledger_table(ledger: pd.DataFrame, notes: Sequence[str] = ()) -> Table:
    """What each rule of `firmdyn.panel.trim.trim` dropped."""
    headed = ledger.rename(columns=lambda name: name.replace("_", " ").capitalize())
    return Table("The sample: what each rule dropped", headed.to_dict("records"), notes)
