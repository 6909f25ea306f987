"""Excel and OpenDocument workbooks."""

import functools
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineWorkbook

from firmdyn.reading.formats.raw import HEADER_WITHIN, HeaderScore, Piece, RawTable, choose, header_row

EXACT_DIGITS = 15


def _text(cell: Any, is_label: bool = True) -> str:
    """A cell as text that the parser of numbers reads back exactly, whatever the decimal mark of other cells."""
    if not isinstance(cell, float | int) or isinstance(cell, bool):
        return str(cell)
    if abs(cell) >= 10**EXACT_DIGITS and is_label:
        return f"{cell:E}"  # the spreadsheet has dropped digits, and an identifier in this form is refused
    if cell == int(cell):
        return str(int(cell))
    if is_label:
        return repr(cell)
    sign, digits, exponent = Decimal(repr(cell)).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def _columns(rows: list[list[Any]], wanted: Sequence[int], labels: set[int]) -> list[pa.Array]:
    return [pa.array([_text(row[at], at in labels) or None for row in rows], pa.string()) for at in wanted]


def _sheet(name: str, rows: list[list[Any]], first: int, score: HeaderScore) -> RawTable:
    top = [list(map(_text, row)) for row in rows[:HEADER_WITHIN]]
    position = header_row(top, score)

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        yield functools.partial(_columns, rows[position + 1 :], wanted, labels)

    return RawTable(name, top[position], pieces, first + position + 2)


def read_workbook(name: str, path: Path, sheet: str | None, score: HeaderScore) -> list[RawTable]:
    with path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    tables = {}
    for title in book.sheet_names:
        page = book.get_sheet_by_name(title)
        if page.start is not None:
            tables[title] = _sheet(f"{name}, sheet {title}", page.to_python(), page.start[0], score)
    return choose(name, tables, sheet, score)
