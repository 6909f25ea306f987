"""The table and the figure of a comparison."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from firmdyn._comparing._differences import MODEL
from firmdyn._comparing._register import Register, one_line
from firmdyn.core.status import label_of
from firmdyn.inference.estimates import OK
from firmdyn.panel.groups import EVERYONE
from firmdyn.report._ranges import as_range, is_wide, p_in_words, point
from firmdyn.report.figure import COLOURS, GREY, Chart, new_figure, plain
from firmdyn.report.table import Cell, Cells, Row, Table
from firmdyn.studies.fixed_at_birth.method._comparisons import FORESEEN_PART, SHARE_PART, Part

TITLE = "Born different, or become different? The registers side by side"
FORESEEN = "Foreseen"
DEMOGRAPHY = {
    "entry_rate": "Entry rate",
    "exit_rate": "Exit rate",
    "survival.5": "Survive five years",
    "job_creation_rate": "Job creation",
    "job_destruction_rate": "Job destruction",
}
READING = (
    "Both parts are shares of the variance of log size at that age, with 95% intervals. A share whose interval is "
    "wider than 20 points is given as that range. Differences are in percentage points. The tests take the registers "
    "to hold different firms. Demography is not tested."
)


def parts(registers: Sequence[Register]) -> dict[str, Part]:
    """The two parts of the answer, by their headings."""
    starts = {one.answer.from_birth for one in registers if one.answer}
    fixed = "Set at the start" if len(starts) > 1 else "Set when first seen" if False in starts else "Fixed at birth"
    return {FORESEEN: FORESEEN_PART, fixed: SHARE_PART}


def _cell(register: Register, heading: str) -> Cell:
    if register.answer is None:
        return Cell()
    return register.answer.foreseen if heading == FORESEEN else register.answer.share


def _share_in_words(cell: Cell, heading: str) -> str:
    if math.isnan(cell.value):
        return "not given" if cell.status == OK else label_of(cell.status)
    if math.isnan(cell.ci_low):
        return f"{cell.value:.0%}"
    return as_range(cell) if heading != FORESEEN and is_wide(cell) else f"{cell.value:.0%} ({as_range(cell)})"


def _gap_in_words(cell: Cell, *, as_a_range: bool) -> str:
    value, low, high = (f"{round(100 * x):+d}" for x in (cell.value, cell.ci_low, cell.ci_high))
    return f"{low} to {high}" if as_a_range else f"{value} ({low} to {high})"


def _register_row(register: Register, headings: Sequence[str], *, in_words: bool) -> Row:
    row: Row = {"Register": register.name, **dict.fromkeys(["Size", "Age", "Firms"])}
    if answer := register.answer:
        row |= {"Size": answer.size, "Age": answer.age, "Firms": answer.firms}
    for heading in headings:
        cell = _cell(register, heading)
        row[heading] = _share_in_words(cell, heading) if in_words else cell
    for term, heading in DEMOGRAPHY.items():
        row[heading] = register.facts.in_words(term) if in_words else register.facts.cells.get(term)
    return row if in_words else row | {"Source": str(register.origin)}


def _test_rows(registers: Sequence[Register], cells: Cells, *, in_words: bool) -> Iterator[Row]:
    tests: Row = {"Register": "All equal" if in_words else "All equal (p-value)"}
    for heading, part in parts(registers).items():
        cell = cells.plain(EVERYONE, MODEL, f"{part.equal}.p_value")
        tests[heading] = ("not tested" if math.isnan(cell.value) else p_in_words(cell.value)) if in_words else cell
    yield tests
    for place, first in enumerate(registers):
        for second in registers[place + 1 :]:
            row: Row = {}
            for heading, part in parts(registers).items():
                if cells.has(*(key := (first.name, MODEL, f"{part.difference}{second.name}"))):
                    gap = cells.with_interval(*key)
                    wide = heading != FORESEEN and any(is_wide(_cell(one, heading)) for one in (first, second))
                    row[heading] = _gap_in_words(gap, as_a_range=wide) if in_words else gap
            if row:
                yield {"Register": f"{first.name} less {second.name}", **row}


def sources(registers: Sequence[Register]) -> list[str]:
    said = []
    for one in registers:
        years = f", followed from {one.answer.years}" if one.answer and one.answer.years else ""
        said.append(f"{one.name}: the data set {one.dataset} of {one_line(one.path.name)}{years}. {one.origin}")
    return said


def comparison_table(registers: Sequence[Register], cells: Cells, warnings: Sequence[str], *, in_words: bool) -> Table:
    """Readers get percentages and ranges, and scripts get the numbers."""
    rows = [_register_row(one, list(parts(registers)), in_words=in_words) for one in registers]
    rows += _test_rows(registers, cells, in_words=in_words)
    return Table(TITLE, rows, [READING, *(f"Take care. {warning}" for warning in warnings), *sources(registers)])


def _draw_part(axes: Axes, registers: Sequence[Register], heading: str, p_value: float) -> None:
    colour = COLOURS[heading == FORESEEN]
    for row, register in enumerate(registers):
        if math.isnan((cell := _cell(register, heading)).value):
            axes.text(0.02, row, plain(_share_in_words(cell, heading)), color=GREY, fontsize=7, va="center")
            continue
        axes.plot([cell.ci_low, cell.ci_high], [row, row], "-", color=colour, linewidth=3, alpha=0.6)
        dot = cell.value if heading == FORESEEN else point(cell)
        axes.plot(dot, row, "o", color=colour, markerfacecolor=colour if cell.status == OK else "white")
    title = heading if math.isnan(p_value) else f"{heading} (equal: {p_in_words(p_value)})"
    axes.set(xlim=(0, 1), title=title, xlabel="Share of the variance of log size")


def _label(register: Register, *, with_age: bool) -> str:
    answer = register.answer if with_age else None
    return plain(one_line(register.name, 24) + (f"\n{one_line(answer.size, 18)}, age {answer.age}" if answer else ""))


def comparison_chart(registers: Sequence[Register], cells: Cells, *, has_warnings: bool) -> Chart:
    terms = [term for term in DEMOGRAPHY if any(term in one.facts.cells for one in registers)]
    count = len(registers)
    figure, blank = new_figure(height=1.4 + 0.36 * count + bool(terms) * (0.8 + 0.22 * count))
    blank.remove()
    halves: Any = figure.subfigures(2, height_ratios=[0.8 + 0.36 * count, 0.8 + 0.22 * count]) if terms else [figure]
    grids = [halves[0].subplots(1, 2, sharey=True)]
    for axes, (heading, part) in zip(grids[0], parts(registers).items(), strict=True):
        _draw_part(axes, registers, heading, cells.value(EVERYONE, MODEL, f"{part.equal}.p_value"))
    if terms:
        grids.append(halves[1].subplots(1, len(terms), sharey=True, squeeze=False)[0])
        for axes, term in zip(grids[1], terms, strict=True):
            axes.barh(range(count), [one.facts.value(term) for one in registers], height=0.55, color=GREY)
            axes.set_title(DEMOGRAPHY[term], fontsize=8)
            axes.xaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 5, 10]))
    for grid in grids:
        grid[0].set_yticks(range(count), [_label(one, with_age=grid is grids[0]) for one in registers], fontsize=8)
        grid[0].set_ylim(count - 0.4, -0.6)
        for axes in grid:
            axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    caption = "Lines are 95% intervals. A share whose interval is wider than 20 points has no dot."
    caption += " An open dot has a caution." + (" See the warnings under the table." if has_warnings else "")
    return Chart(TITLE, caption, figure)
