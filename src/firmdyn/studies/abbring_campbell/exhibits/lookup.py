"""Look up this study's estimates for its tables and figures."""

import math
from collections.abc import Callable, Iterable

from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell, Cells, Row

DESCRIPTIVE = ("data", "survivors", "average_derivative", "three_lags")


class Lookup(Cells):
    def absent(self, group: str, model: str, term: str) -> str:
        """A term without a row takes the status of its model if that failed, and is otherwise not available."""
        whole = (group, "data", "growth") if model in DESCRIPTIVE else (group, model, "log_likelihood")
        failed = self._failure(*whole)
        return failed if failed != OK else Status.NOT_AVAILABLE.because("the sample is too small or too short for it")

    def with_error(self, group: str, model: str, term: str) -> Cell:
        """A cell with the standard error, or with the confidence interval if there is no standard error."""
        cell = super().with_error(group, model, term)
        return self.with_interval(group, model, term) if math.isnan(cell.std_error) else cell

    def count(self, group: str, model: str, term: str, column: str = "estimate") -> int | None:
        """A column of the term's row as a whole number, or None if that value or the estimate is missing."""
        known = not math.isnan(self.value(group, model, term) + self.value(group, model, term, column))
        return round(self.value(group, model, term, column)) if known else None

    def ages(self, group: str, model: str, name: str, first: int = 1) -> list[int]:
        """The ages that have a term `<name>.<age>`. `first` is always included, so a table can show its status."""
        ages = [first]
        while (group, model, f"{name}.{ages[-1] + 1}") in self:
            ages.append(ages[-1] + 1)
        return ages

    def answering(self, group: str) -> str:
        """The model that the answer reports.

        It is `chance_exit`, unless that model has no fit or the paper's `stationary` model fits as well.
        """
        p_value = self.value(group, "chance_exit", "likelihood_ratio.p_value")
        fitted = [model for model in ("chance_exit", "stationary") if self.has(group, model, "persistence")]
        converged = [m for m in fitted if not Status.NOT_CONVERGED.leads(self.status(group, m, "persistence"))]
        return "stationary" if p_value > 0.05 or not fitted else (converged or fitted)[0]

    def testing_learning(self, group: str) -> str:
        """The model in which learning is tested: `chance_learning`, or `learning` if the settings omit that."""
        is_fitted = (group, "chance_learning", "log_likelihood") in self
        is_fitted = is_fitted and not Status.NOT_FITTED.leads(self.status(group, "chance_learning", "log_likelihood"))
        return "chance_learning" if is_fitted else "learning"

    @property
    def monthly(self) -> bool:
        return any(self.value(group, "sample", "periods_in_year") == 12 for group in self.groups)

    @property
    def period(self) -> str:
        return "month" if self.monthly else "year"

    def by_group(self, rows_of: Callable[[str], Iterable[Row]]) -> list[Row]:
        """Every group's rows, under a column for the group if the study ran by groups."""
        named = self.groups != [EVERYONE]
        return [({"Group": group} if named else {}) | row for group in self.groups for row in rows_of(group)]

    def subsample_notes(self, used: str = "firms_used", setting: str = "max_firms") -> list[str]:
        counts = {group: [self.value(group, "sample", term) for term in (used, "births")] for group in self.groups}
        parts = [f"{few:,.0f} of {many:,.0f} firms ({group})" for group, (few, many) in counts.items() if few < many]
        return [f"From a random sample of {'; '.join(parts)}. Raise `{setting}` to use more."] if parts else []
