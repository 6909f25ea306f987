"""How much of an exhibit a stored table or figure holds, so that the scorecard can link the fullest one."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from firmdyn.overview.page import _Png
from firmdyn.report.comparison import NOT_THE_PAPERS_FIGURE

_STATUS_COLUMNS = ("Fit", "Status")
"""The columns that describe a whole row, and never hold a number."""


@dataclass(frozen=True)
class Completeness:
    numbers: int = 0
    """The cells of a table that have a number, without their standard errors and intervals."""
    gaps: int = 0
    """The cells of a table that have a reason in place of a number."""
    is_substitute: bool = False
    """Whether a figure's caption says that the data could not give the paper's figure."""

    def falls_short(self, fullest: int) -> bool:
        """Whether it is a substitute, lacks a tenth of its cells, or has under half of the fullest table's numbers."""
        return self.is_substitute or self.gaps > 0.1 * (self.numbers + self.gaps) or 2 * self.numbers < fullest


def completeness(file: Path) -> Completeness:
    """Measure a table from its CSV file, or a figure from its PNG file."""
    if file.suffix == ".png":
        return Completeness(is_substitute=NOT_THE_PAPERS_FIGURE in _Png.read(file).metadata.get("Description", ""))
    table = pd.read_csv(file, dtype="str")
    parts = (" (std_error)", " (ci_low)", " (ci_high)", " (status)")
    numbers = gaps = 0
    for name in table.columns:
        if not name.endswith(parts) and name not in _STATUS_COLUMNS:
            has_number = pd.to_numeric(table[name], errors="coerce").notna()
            numbers += int(has_number.sum())
            if (status := table.get(f"{name} (status)")) is not None:
                gaps += int((~has_number & (status.fillna("ok") != "ok")).sum())
    return Completeness(numbers, gaps)
