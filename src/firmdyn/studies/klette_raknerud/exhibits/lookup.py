"""Look up this study's estimates for its tables and figures."""

from collections.abc import Mapping, Sequence

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Cells, Row


class Lookup(Cells):
    def __init__(self, estimates: pd.DataFrame, measures: Sequence[str]) -> None:
        super().__init__(estimates)
        self.measures = list(measures)
        self.ranks = [f"rank{rank + 1}" for rank in range(len(measures))]

    def absent(self, group: str, model: str, term: str) -> str:
        return self.status(group, model, "log_likelihood")

    def row(self, group: str, model: str, terms: Mapping[str, str], *, bare: bool = False) -> Row:
        """One table row, with a cell for each heading in `terms` whose term the model has.

        If the fit failed, every heading gets a cell with the reason. With `bare`, the cells have no standard errors or
        intervals.
        """
        cell, failed = self.plain if bare else self.with_bootstrap, not self.has(group, model, "log_likelihood")
        return {
            name: cell(group, model, term) for name, term in terms.items() if failed or (group, model, term) in self
        }

    def fit(self, group: str, model: str) -> Row:
        status = self.status(group, model, "log_likelihood")
        return {"Fit": "converged" if status == OK else Cell(status=status)}
