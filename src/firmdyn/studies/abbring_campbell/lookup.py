"""Reading the table of estimates, in which a term may be absent or have a status in place of a number."""

import math
from collections.abc import Callable, Iterable

import pandas as pd

from firmdyn.inference.estimates import KEY, OK
from firmdyn.report.table import Cell, Entry

TableRow = dict[str, Entry]
DESCRIPTIVE = ("data", "survivors", "average_derivative")


class Lookup:
    def __init__(self, estimates: pd.DataFrame) -> None:
        self.frame = estimates
        self.groups: list[str] = list(estimates["group"].unique())
        self._rows = estimates.set_index(KEY).to_dict("index")

    def value(self, group: str, model: str, term: str, column: str = "estimate") -> float:
        return float(self._rows.get((group, model, term), {}).get(column, math.nan))

    def status(self, group: str, model: str, term: str) -> str:
        """An absent term has the status of its model, if that failed as a whole."""
        if (group, model, term) in self._rows:
            return str(self._rows[group, model, term]["status"])
        whole = (group, "data", "growth") if model in DESCRIPTIVE else (group, model, "log_likelihood")
        failed = self._rows.get(whole, {}).get("status", OK)
        return str(failed) if failed != OK else "not available: the sample is too small or too short for it"

    def plain(self, group: str, model: str, term: str) -> Cell:
        return Cell(self.value(group, model, term), status=self.status(group, model, term))

    def with_interval(self, group: str, model: str, term: str) -> Cell:
        value, low, high = (self.value(group, model, term, name) for name in ("estimate", "ci_low", "ci_high"))
        return Cell(value, ci_low=low, ci_high=high, status=self.status(group, model, term))

    def with_error(self, group: str, model: str, term: str) -> Cell:
        """With its interval where it has only that."""
        error = self.value(group, model, term, "std_error")
        if math.isnan(error):
            return self.with_interval(group, model, term)
        return Cell(self.value(group, model, term), error, status=self.status(group, model, term))

    def count(self, group: str, model: str, term: str, column: str = "estimate") -> int | None:
        """A whole number, unless the row has no estimate."""
        known = not math.isnan(self.value(group, model, term) + self.value(group, model, term, column))
        return round(self.value(group, model, term, column)) if known else None

    def ages(self, group: str, model: str, name: str, first: int = 1) -> list[int]:
        """The ages of the terms `<name>.<age>`. Where there are none it is the first, whose status says why."""
        ages = [first]
        while (group, model, f"{name}.{ages[-1] + 1}") in self._rows:
            ages.append(ages[-1] + 1)
        return ages

    @property
    def monthly(self) -> bool:
        return any(self.value(group, "sample", "periods_in_year") == 12 for group in self.groups)

    @property
    def period(self) -> str:
        return "month" if self.monthly else "year"

    def by_group(self, rows_of: Callable[[str], Iterable[TableRow]]) -> list[TableRow]:
        """Every group's rows, under a column for the group if the study ran by groups."""
        named = self.groups != ["all"]
        return [({"Group": group} if named else {}) | row for group in self.groups for row in rows_of(group)]

    def subsample_notes(self, used: str = "firms_used", setting: str = "max_firms") -> list[str]:
        counts = {group: [self.value(group, "sample", term) for term in (used, "births")] for group in self.groups}
        parts = [f"{few:,.0f} of {many:,.0f} firms ({group})" for group, (few, many) in counts.items() if few < many]
        return [f"From a random sample of {'; '.join(parts)}. Raise `{setting}` to use more."] if parts else []
