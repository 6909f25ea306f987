"""The table of estimates as the exhibits read it."""

from collections.abc import Mapping
from dataclasses import replace

from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Cells, Row


class Lookup(Cells):
    def row(self, group: str, model: str, terms: Mapping[str, str]) -> Row:
        """A cell for each heading's term. The fit's status stands once, at the end."""
        status = self.status(group, model, "var_initial")
        cells = {heading: self.with_error(group, model, term) for heading, term in terms.items()}
        own = {heading: replace(cell, status=OK) if cell.status == status else cell for heading, cell in cells.items()}
        return {**own, "Status": OK if status == OK else Cell(status=status)}
