"""Look up this study's estimates for its tables and figures."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Cells, Row
from firmdyn.studies.huber_pfaffermayr.method.fit import DATED_MODELS


class Lookup(Cells):
    def __init__(self, estimates: pd.DataFrame) -> None:
        super().__init__(estimates)
        own = estimates[~estimates["model"].isin(DATED_MODELS)].groupby("group", sort=False)["n_firms"].max()
        self.firms = own.to_dict()

    def absent(self, group: str, model: str, term: str) -> str:
        """A fit that failed has no row for some terms. They take the status of that fit."""
        return self.status(group, model, "var_initial") if term != "var_initial" else super().absent(group, model, term)

    def row(self, group: str, model: str, terms: Mapping[str, str]) -> Row:
        """One table row, with a cell for each heading in `terms`. The fit's status is shown once, at the end."""
        status = self.status(group, model, "var_initial")
        cells = {heading: self.with_error(group, model, term) for heading, term in terms.items()}
        own = {heading: replace(cell, status=OK) if cell.status == status else cell for heading, cell in cells.items()}
        return {**own, "Status": OK if status == OK else Cell(status=status)}
