"""Excel and OpenDocument workbooks."""

import functools
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineWorkbook

from firmdyn.reading.formats import _xlsx
from firmdyn.reading.formats.raw import HEADER_WITHIN, HeaderScore, Piece, RawTable, choose, header_row

EXACT_DIGITS = 15


class _Error(str):
    """The text of a cell that has no value, such as #REF!. It is no firm's identifier and no industry."""

    __slots__ = ()


def _text(cell: Any, is_label: bool = True) -> str:
    """A cell as text that the parser of numbers reads back exactly, whatever the decimal mark of other cells."""
    if is_label and isinstance(cell, _Error):
        return ""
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
    texts = ([_text(row[at], at in labels) or None if at < len(row) else None for row in rows] for at in wanted)
    return [pa.array(column, pa.string()) for column in texts]


def _sheet(name: str, rows: list[list[Any]], first: int, score: HeaderScore) -> RawTable:
    top = [list(map(_text, row)) for row in rows[:HEADER_WITHIN]]
    position = header_row(top, score)

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        yield functools.partial(_columns, rows[position + 1 :], wanted, labels)

    return RawTable(name, top[position], pieces, first + position + 2)


def read_workbook(name: str, path: Path, sheet: str | None, score: HeaderScore) -> list[RawTable]:
    with path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    tables, parts = {}, _xlsx.sheet_parts(path)
    for title in book.sheet_names:
        errors, is_sparse = _xlsx.survey(path, parts[title]) if title in parts else ({}, False)
        if is_sparse:
            rows, (top, left) = _xlsx.sparse_rows(path, title), (0, 0)
        elif (page := book.get_sheet_by_name(title)).start is not None:
            rows, (top, left) = page.to_python(), page.start
        else:
            continue
        for (row, column), text in errors.items():
            if 0 <= row - top < len(rows) and 0 <= column - left < len(rows[row - top]):
                rows[row - top][column - left] = _Error(text)
        tables[title] = _sheet(f"{name}, sheet {title}", rows, top, score)
    return choose(name, tables, sheet, score)
