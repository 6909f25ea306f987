"""The checker's workbook: each released table beside the counts and shares behind it, and the rules' verdicts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font, PatternFill

from firmdyn.disclosure.folder.parts import Released
from firmdyn.disclosure.screening import ScreenedStudy
from firmdyn.disclosure.suppression import SUPPRESSED, Verdict, values_of
from firmdyn.report.render import to_columns
from firmdyn.report.table import Cell, Entry, Table

MEASURED = {
    "Fewest firms": ("n_firms", min),
    "Share of the two largest": ("top_two_share", max),
    "Share of the n largest": ("largest_share", max),
    "Rest over the largest": ("rest_over_largest", min),
    "Degrees of freedom": ("freedom", min),
    "Smallest dummy": ("smallest_dummy", min),
}
"""For each heading of the workbook, how to find the worst value among a row's verdicts."""
PASSED = "passed: count, (n, k), p%, degrees of freedom, implicit samples"
_PASSED = f"{PASSED}. It has enough firms, none dominates it, and subtracting other numbers gives no small group"
BOLD, SHADE = Font(bold=True), PatternFill("solid", fgColor="FFF2CC")
Line = tuple[Sequence[Any], bool, int]
"""A sheet's row: its values, whether it is a heading, and the column from which it is for the checker alone."""


def _cell(sheet: Any, value: Any, *, is_heading: bool, is_shaded: bool) -> Any:
    is_text = isinstance(value, str)
    if not is_text and (value is None or pd.isna(value) or math.isinf(value)):
        value = None
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value) if is_text else value)
    if is_text:
        cell.data_type = "s"  # a name that begins with = is no formula
    if is_heading:
        cell.font = BOLD
    if is_shaded:
        cell.fill = SHADE
    return cell


def _add_sheet(book: Workbook, title: str, lines: Iterable[Line]) -> None:
    sheet = book.create_sheet(title)
    for letter in "ABCDEFGHIJKLMNOP":
        sheet.column_dimensions[letter].width = 34 if letter in "AB" else 18
    for values, is_heading, private in lines:
        sheet.append([_cell(sheet, x, is_heading=is_heading, is_shaded=at >= private) for at, x in enumerate(values)])


def _frame_lines(frame: pd.DataFrame) -> Iterator[Line]:
    yield list(frame), True, len(frame.columns)
    yield from ((row, False, len(row)) for row in frame.astype(object).to_numpy().tolist())


def _worst(verdicts: Sequence[Verdict]) -> list[float | None]:
    return [
        pick((value for one in verdicts if math.isfinite(value := getattr(one, name))), default=None)
        for name, pick in MEASURED.values()
    ]


def _passed(study: ScreenedStudy, verdicts: Sequence[Verdict]) -> str:
    if any(verdict.is_unscreened for verdict in verdicts):
        return "not screened: no count was given"
    if study.is_supplied:
        return "passed: the stated count. Dominance is not known"
    return _PASSED if study.release.samples else "passed: the stated count and share. Differences are not checked"


class _Finder:
    """Finds the verdicts behind a row of a released table, by matching its numbers exactly to the aggregates'."""

    def __init__(self, study: ScreenedStudy) -> None:
        self.study = study
        self.by_value: dict[float, list[Verdict]] = defaultdict(list)
        self.by_group: dict[str, list[Verdict]] = defaultdict(list)
        values = {name: values_of(frame).to_dict() for name, frame in study.frames.items()}
        for verdict in (one for one in study.screen.seen if one.is_listed and not one.is_gone):
            frame = study.frames[verdict.file]
            if verdict.row in frame.index:
                self.by_group[verdict.group].append(verdict)
                value = frame[verdict.column][verdict.row] if verdict.column else values[verdict.file][verdict.row]
                if isinstance(value, float) and value % 1 > 0 and not verdict.suppressed_because:
                    self.by_value[value].append(verdict)

    def evidence(self, row: Mapping[str, Entry]) -> list[Any]:
        """Return the counts, shares and verdict to show beside a row.

        A row whose numbers are computed from other numbers gets the worst values of its group, or of its study.
        """
        group = next((entry for entry in row.values() if isinstance(entry, str) and entry in self.by_group), None)
        near = self.by_group[group] if group else [one for own in self.by_group.values() for one in own]
        values = [entry.value if isinstance(entry, Cell) else entry for entry in row.values()]
        own = [one for value in values if isinstance(value, float) for one in self.by_value.get(value, ())]
        own = [one for one in own if one.group == group] or own or [one for one in near if not one.suppressed_because]
        if not any(isinstance(entry, Cell) and entry.status == SUPPRESSED for entry in row.values()):
            return [*_worst(own), _passed(self.study, own)]
        failed = ", ".join(dict.fromkeys(one.suppressed_because for one in near if one.suppressed_because))
        return [
            *_worst(own),
            f"failed, and suppressed: {failed} (the sheet Summary explains). The rest {_passed(self.study, own)}",
        ]


def _table_lines(file: str, table: Table, finder: _Finder) -> Iterator[Line]:
    columns = to_columns(table)
    yield [file, table.title], True, 2
    yield [*columns, *MEASURED, "Rules"], True, len(columns)
    for row, values in zip(table.rows, zip(*columns.values(), strict=True), strict=True):
        yield [*values, *finder.evidence(row)], False, len(columns)
    yield [], False, 0


def _study_lines(folder: str, released: Released, study: ScreenedStudy) -> Iterator[Line]:
    """Yield a study's lines: its tables, and then a line for each aggregate.

    The aggregates' lines are the evidence for the figures and the files of moments.
    """
    finder = _Finder(study)
    for name, table in released.tables.items():
        yield from _table_lines(f"{folder}/tables/{name}", table, finder)
    yield ["Aggregate, for figures and moments", "Cells that pass", "Suppressed", *MEASURED, "Rules"], True, 3
    for name in study.frames:
        own = [one for one in released.verdicts if one.file == name]
        if passing := [one for one in own if not one.suppressed_because]:
            yield [name, len(passing), len(own) - len(passing), *_worst(passing), _passed(study, passing)], False, 3


def write_workbook(
    path: Path, about: Sequence[str], parts: Mapping[str, Released], lists: Mapping[str, pd.DataFrame]
) -> None:
    """Write the checker's workbook. `parts` is keyed by folder, and `lists` by the name of the sheet."""
    book = Workbook(write_only=True)
    shown = [(folder, part, part.study) for folder, part in parts.items() if part.study and part.files]
    titles = [f"{number} {study.name}"[:31] for number, (*_, study) in enumerate(shown, 1)]
    summary: list[Line] = [([line], not place, 1) for place, line in enumerate(about)]
    summary += [([], False, 0), (["Sheet", "Folder", "Files", "Suppressed cells, by rule"], True, 4)]
    for title, (folder, part, _) in zip(titles, shown, strict=True):
        counts = "; ".join(f"{rule}: {count}" for rule, count in part.failures().items()) or "none"
        summary.append(([title, folder, len(part.files), counts], False, 4))
    _add_sheet(book, "Summary", summary)
    for title, (folder, part, study) in zip(titles, shown, strict=True):
        _add_sheet(book, title, _study_lines(folder, part, study))
    for title, frame in lists.items():
        _add_sheet(book, title, _frame_lines(frame))
    book.save(path)
