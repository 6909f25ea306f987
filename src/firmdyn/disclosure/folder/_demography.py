"""The few facts of demography that the public note shows, and that a comparison of releases reads."""

import math
from dataclasses import dataclass, field

import pandas as pd

from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell, Cells, Row, Table

STUDY = "demography"
NOTE_TABLE = "overview/tables/demography"
"""Where an export of the headline holds these facts, less the suffix."""
MODELS = {
    "entry_rate": "summary",
    "exit_rate": "summary",
    "survival.5": "by_age",
    "job_creation_rate": "summary",
    "job_destruction_rate": "summary",
}


@dataclass(frozen=True)
class MainFacts:
    cells: dict[str, Cell] = field(default_factory=dict)
    """By term, those that are known and passed the screening."""
    measure: str = "employment"
    is_weighted: bool = False

    @classmethod
    def from_estimates(cls, estimates: pd.DataFrame) -> "MainFacts":
        """The facts of all firms together. A group's facts never stand in for them."""
        own = estimates[(estimates["group"] == EVERYONE) & estimates["term"].isin(MODELS)]
        if own.empty:
            return cls()
        cells = Cells(own)
        known = {x: cells.plain(EVERYONE, model, x) for x, model in MODELS.items() if cells.has(EVERYONE, model, x)}
        return cls(known, str(own["measure"].iloc[0]), bool(own["is_weighted"].iloc[0]))

    @classmethod
    def from_table(cls, rows: pd.DataFrame) -> "MainFacts":
        """Read what `as_table` wrote as CSV."""
        cells = {
            row["term"]: Cell(float(row["estimate"]), status=str(row["status"])) for row in rows.to_dict("records")
        }
        return cls(cells, str(rows["measure"].iloc[0]), rows["is_weighted"].iloc[0] == "yes")

    def value(self, term: str) -> float:
        return self.cells[term].value if term in self.cells else math.nan

    def in_words(self, term: str) -> str:
        return f"{self.value(term):.{0 if term.startswith('survival') else 1}%}" if term in self.cells else ""

    def label(self, term: str, units: str = "firms") -> str:
        size, has_jobs = self.measure.replace("_", " "), self.measure == "employment"
        gains, losses = ("Jobs created", "Jobs lost") if has_jobs else (f"Gains in {size}", f"Losses in {size}")
        total = "all jobs" if has_jobs else "the total"
        return {
            "entry_rate": f"New {units} in a year, as a share of all {units}",
            "exit_rate": f"Closures in a year, as a share of all {units}",
            "survival.5": f"New {units} that are still active after five years",
            "job_creation_rate": f"{gains} in a year by new and growing {units}, as a share of {total}",
            "job_destruction_rate": f"{losses} in a year by closing and shrinking {units}, as a share of {total}",
        }[term]

    def as_table(self, units: str = "firms") -> Table:
        rows: list[Row] = [
            {
                "Indicator": self.label(term, units),
                "Share": self.in_words(term),
                "term": term,
                "estimate": cell.value,
                "status": cell.status,
                "measure": self.measure,
                "is_weighted": "yes" if self.is_weighted else "",
            }
            for term, cell in self.cells.items()
        ]
        for_scripts = ["term", "estimate", "status", "measure", "is_weighted"]
        return Table(f"How {units} come and go", rows, ["Yearly rates are averages."], csv_only=for_scripts)
