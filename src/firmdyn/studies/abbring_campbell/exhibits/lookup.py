"""The table of estimates as the exhibits read it."""

import math
from collections.abc import Callable, Iterable

from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell, Cells, Row

DESCRIPTIVE = ("data", "survivors", "average_derivative")


class Lookup(Cells):
    def absent(self, group: str, model: str, term: str) -> str:
        """The status of its model, if that failed as a whole."""
        whole = (group, "data", "growth") if model in DESCRIPTIVE else (group, model, "log_likelihood")
        failed = self.status(*whole) if whole in self and not self.has(*whole) else OK
        return failed if failed != OK else Status.NOT_AVAILABLE.because("the sample is too small or too short for it")

    def with_error(self, group: str, model: str, term: str) -> Cell:
        """With its interval where it has only that."""
        cell = super().with_error(group, model, term)
        return self.with_interval(group, model, term) if math.isnan(cell.std_error) else cell

    def count(self, group: str, model: str, term: str, column: str = "estimate") -> int | None:
        """A whole number, unless the row has no estimate."""
        known = not math.isnan(self.value(group, model, term) + self.value(group, model, term, column))
        return round(self.value(group, model, term, column)) if known else None

    def ages(self, group: str, model: str, name: str, first: int = 1) -> list[int]:
        """The ages of the terms `<name>.<age>`. Where there are none it is the first, whose status says why."""
        ages = [first]
        while (group, model, f"{name}.{ages[-1] + 1}") in self:
            ages.append(ages[-1] + 1)
        return ages

    def answering(self, group: str) -> str:
        """The model with exit by chance, unless it has no fit or the paper's stationary one fits as well."""
        p_value = self.value(group, "chance_exit", "likelihood_ratio.p_value")
        fitted = [model for model in ("chance_exit", "stationary") if self.has(group, model, "persistence")]
        converged = [m for m in fitted if not Status.NOT_CONVERGED.leads(self.status(group, m, "persistence"))]
        return "stationary" if p_value > 0.05 or not fitted else (converged or fitted)[0]

    def testing_learning(self, group: str) -> str:
        """The model with the hazard free, unless the settings leave it out."""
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
