"""What the reader's checks look at, and where they leave what they find."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from firmdyn.core._findings import Caution, Finding
from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.columns import SIZES
from firmdyn.reading.rows import ParsedRows

BLOCKS, ROWS_A_BLOCK = 15, 1000


@dataclass
class Verdicts:
    accepted: Collection[str]
    notes: list[str]
    stops: list[str] = field(default_factory=list)
    """The findings that the user must settle before any study runs."""

    def wants(self, check: str) -> bool:
        return check not in self.accepted

    def stop(self, place: str, finding: Finding) -> None:
        if self.wants(finding.name):
            self.stops.append(f"{place}: {finding.gist}: {finding.seen}. {finding.consequence}")

    def caution(self, finding: Finding) -> None:
        """Note a finding with its counts, and without them for the answers and the export."""
        if self.wants(finding.name):
            self.notes += [Caution(finding.without_counts), f"The evidence that {finding.gist}: {finding.seen}."]


def heading(rows: ParsedRows, name: str) -> str:
    return next((run.headings[name] for run in rows.runs if name in run.headings), name)


def place(rows: ParsedRows, name: str) -> str:
    """The first file that has a column, and its heading there."""
    source = next((run.source for run in rows.runs if name in run.headings), rows.runs[0].source)
    return f"{source}, column {heading(rows, name)!r}"


def _sampled(rows: ParsedRows, order: IntArray) -> IntArray:
    """Places in `order`: all of a small panel, and of a large one the whole firms in evenly spread blocks."""
    if len(order) <= BLOCKS * ROWS_A_BLOCK:
        return np.arange(len(order))
    blocks = np.linspace(0, len(order) - ROWS_A_BLOCK, BLOCKS).astype(np.int64)[:, None] + np.arange(ROWS_A_BLOCK)
    firm = rows.codes["firm"][order[blocks]]
    is_whole = (firm != firm[:, :1]) & (firm != firm[:, -1:])
    return blocks[is_whole] if is_whole.any() else blocks[0]


class Histories:
    """The rows of a sample of firms, in the order of firm and period, without those that share their period."""

    def __init__(self, rows: ParsedRows, order: IntArray, repeats: BoolArray) -> None:
        chosen = _sampled(rows, order)
        is_shared = repeats[chosen] | repeats[(chosen + 1) % len(repeats)]
        self.rows, self.positions = rows, order[chosen[~is_shared]]
        self.firm, self.year = rows.codes["firm"][self.positions], self.numbers("year")
        self.goes_on: BoolArray = self.firm[1:] == self.firm[:-1]
        """For each row but the last, whether the next is of the same firm."""
        self.sizes = [name for name in SIZES if name in rows.numbers]
        self.among = " in a sample of the firms" if len(chosen) < len(order) else ""
        """The words to put after a count."""

    def numbers(self, name: str) -> FloatArray:
        return self.rows.numbers[name][self.positions].astype(np.float64, copy=False)

    def logs(self, name: str) -> FloatArray:
        values = self.numbers(name)
        return np.log(np.where(values > 0, values, np.nan))


def stated_births(rows: ParsedRows, positions: IntArray) -> FloatArray | None:
    """The birth year that each of these rows states or that its age implies, or None if the file has neither."""
    numbers = rows.numbers
    births = numbers["birth_year"][positions] if "birth_year" in numbers else None
    if "age" not in numbers:
        return births
    implied = numbers["year"][positions] - numbers["age"][positions]
    return implied if births is None else np.where(np.isnan(births), implied, births)
