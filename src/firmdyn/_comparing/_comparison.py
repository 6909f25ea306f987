"""From several releases to one comparison."""

import io
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from firmdyn._comparing._differences import tested_rows, warnings_on
from firmdyn._comparing._exhibits import comparison_chart, comparison_table, parts, sources
from firmdyn._comparing._register import Register, one_line, registers_in
from firmdyn._comparing._release import open_release
from firmdyn.core.errors import InputError
from firmdyn.core.storage import SHORT_KINDS, Origin, PathLike, write_text
from firmdyn.disclosure.export import ARCHIVE
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.figure import Chart, with_source, write_figures
from firmdyn.report.latex import to_latex
from firmdyn.report.render import to_csv, to_html
from firmdyn.report.table import Cells, Table

STEM = "comparison"


class Comparison:
    """Several registers' answers and demography side by side, with the tests of equality.

    Attributes
    ----------
    warnings : where the registers' ages, measures or treatments differ, and what could not be tested.
    origins : by register, where its data came from.
    """

    def __init__(self, registers: Sequence[Register]) -> None:
        self._registers = registers
        self.warnings = warnings_on(registers)
        self.origins = {one.name: one.origin for one in registers}
        kinds = (f"{name}: {SHORT_KINDS.get(x.kind, x.kind)}" for name, x in self.origins.items())
        self._origin = Origin("mixed", "; ".join(kinds).replace(": your file", ": its authors' file"))
        facts = [
            Estimate(one.name, "demography", term, cell.value, status=cell.status)
            for one in registers
            for term, cell in one.facts.cells.items()
        ]
        self._estimates = estimates_frame([*tested_rows(registers), *facts])
        self._cells = Cells(self._estimates)

    def _table(self, *, in_words: bool) -> Table:
        return comparison_table(self._registers, self._cells, self.warnings, in_words=in_words)

    @cached_property
    def _chart(self) -> Chart:
        chart = comparison_chart(self._registers, self._cells, has_warnings=bool(self.warnings))
        return with_source(chart, self._origin)

    def tidy(self) -> pd.DataFrame:
        """The numbers as a table of estimates, in which each register is a group and the tests are in `all`."""
        return self._estimates.copy()

    @property
    def table(self) -> pd.DataFrame:
        """The table, as its CSV file has it."""
        text = io.StringIO(to_csv(self._table(in_words=False), self._origin))
        return pd.read_csv(text, dtype={"Register": "str"}, keep_default_na=False, na_values=[""])

    @property
    def latex(self) -> str:
        return to_latex(self._table(in_words=True), self._origin, f"tab:{STEM}")

    @property
    def figure(self) -> Figure:
        return self._chart.figure

    def summary(self) -> str:
        """Both parts of each answer, the tests, the differences, the warnings and the data's origins."""
        headings = ["Register", "Size", "Age", *parts(self._registers)]
        rows = [headings, *([str(row.get(x) or "") for x in headings] for row in self._table(in_words=True).rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        lines.append("Intervals and ranges are at 95%. Differences are in percentage points.")
        lines += ["Take care:", *(f"  - {warning}" for warning in self.warnings)] if self.warnings else []
        return "\n".join([*lines, *sources(self._registers)])

    def write(self, out: PathLike) -> list[Path]:
        """Write the table as CSV, LaTeX and HTML and the figure as PDF and PNG, and return their paths."""
        if Path(out).is_file():
            raise InputError(f"{out} is a file. Name a folder for the table and the figure.")
        paths = [Path(out) / f"{STEM}.{suffix}" for suffix in ("csv", "tex", "html", "pdf", "png")]
        texts = [to_csv(self._table(in_words=False), self._origin), self.latex, self._repr_html_()]
        for text, path in zip(texts, paths, strict=False):
            write_text(text, path)
        write_figures({STEM: self._chart}, paths[len(texts) :], self._origin)
        return paths

    def _repr_html_(self) -> str:
        return to_html(self._table(in_words=True), self._origin) + _STYLE

    def __repr__(self) -> str:
        return self.summary()


_STYLE = """<style>
figure.table { font-family: system-ui, sans-serif; }
figure.table figcaption { font-weight: 600; margin-bottom: .5em; }
figure.table table { border-collapse: collapse; }
figure.table th, figure.table td { padding: .3em .6em; border-bottom: 1px solid #d0d0d0; text-align: left; }
figure.table .note { font-size: .85em; margin: .4em 0; }
</style>
"""


def _name_of(path: Path) -> str:
    """Every export calls its archive the same, so such an archive is named after its folder."""
    path = path.resolve() if path.name in (ARCHIVE, "", "..") else path
    return path.parent.name if path.name == ARCHIVE else path.name.removesuffix(".zip")


def _named(paths: Sequence[Path], names: Sequence[str]) -> list[Register]:
    registers = []
    for path, name in zip(paths, names or map(_name_of, paths), strict=True):
        if not (own := list(registers_in(open_release(path)))):
            raise InputError(f"{path} has neither fixed_at_birth nor demography, so there is nothing to compare.")
        name = one_line(name, 60) or "release"
        registers += [replace(one, name=name if len(own) == 1 else f"{name}: {one.dataset}") for one in own]
    counts, taken = Counter(one.name for one in registers), {EVERYONE}
    for place, register in enumerate(registers):
        name = register.name if counts[register.name] == 1 else f"{register.name} ({place + 1})"
        while name in taken:
            name = f"{name} ({place + 1})"
        taken.add(name)
        registers[place] = replace(register, name=name)
    return registers


def _on_one_measure(registers: Sequence[Register], measure: str | None) -> list[Register]:
    """Put first the measure that was asked for, or else the one for which the most registers have a share."""
    known = list(dict.fromkeys(answer.measure for one in registers for answer in one.answers))
    if measure is not None and measure not in known:
        raise InputError(f"No release has the measure {measure!r}. They have: {', '.join(known) or 'none'}.")
    counts = Counter(x.measure for one in registers for x in one.answers if not math.isnan(x.share.value))
    chosen = measure or max(known, key=lambda name: counts[name], default="")
    return [replace(one, answers=sorted(one.answers, key=lambda x: x.measure != chosen)) for one in registers]


def compare_releases(paths: Sequence[Path], names: Sequence[str], measure: str | None) -> Comparison:
    if names and len(names) != len(paths):
        raise InputError(f"Give one name for each of the {len(paths)} releases, in their order, or give none.")
    if len(registers := _named(paths, names)) < 2:
        raise InputError("A comparison needs two registers. Name two releases or more.")
    return Comparison(_on_one_measure(registers, measure))
