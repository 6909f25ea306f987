"""What a study's tables and figures know besides its results."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from firmdyn.core._wanted import UNWEIGHTED
from firmdyn.core.storage import Origin
from firmdyn.report.figure import Chart
from firmdyn.report.table import Table

Results = Mapping[str, pd.DataFrame]
"""Stored tables by their files' stems."""
Exhibits = tuple[dict[str, Table], dict[str, Chart]]


@dataclass(frozen=True)
class Context:
    settings: Mapping[str, Any]
    published: Mapping[str, Any]
    origin: Origin
    simulation: Mapping[str, Any] | None = None
    """The simulation's options, where the study's own model made the data."""
    _unweighted: bool = False
    """Whether the data set has sampling weights that this study does not use."""

    def _marked(self, tables: Mapping[str, Table]) -> dict[str, Table]:
        """A study's tables, whose summary says so if the study leaves the data set's sampling weights unused."""
        if not self._unweighted or "summary" not in tables:
            return dict(tables)
        summary = tables["summary"]
        if column := next((name for name in ("Answer", "Finding") if name in summary.columns), None):
            rows = [{**row, column: f"{row.get(column) or ''} {UNWEIGHTED}".strip()} for row in summary.rows]
            return {**tables, "summary": replace(summary, rows=rows)}
        return {**tables, "summary": replace(summary, notes=[*summary.notes, UNWEIGHTED])}
