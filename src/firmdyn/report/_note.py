"""The answer in the words of a note to the public. No text here names an option, a setting or a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from firmdyn.report.figure import Chart
from firmdyn.report.table import Cell, Table


@dataclass(frozen=True)
class KeyFigure:
    number: str
    words: str
    """The words that follow the number in a sentence."""
    precision: str


@dataclass(frozen=True)
class PublicAnswer:
    lead: str
    """The answer in a sentence or two, or why there is none."""
    units: str = "firms"
    basis: str = ""
    key_figures: Mapping[str, KeyFigure] = field(default_factory=dict)
    explanation: Sequence[str] = ()
    limits: Sequence[str] = ()
    """The most serious first."""
    method: str = ""
    is_in_doubt: bool = False
    """Whether a fault of the records makes the numbers wrong, so that the page must say so before it gives them."""
    chart: Chart | None = None
    table: Table | None = None
    numbers: Mapping[tuple[str, str], Cell] = field(default_factory=dict)
    """For macros, by group and term."""
    phrases: Mapping[str, str] = field(default_factory=dict)
    """For macros, by name: the numbers as the note prints them."""
