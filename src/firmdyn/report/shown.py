"""A table's entries as a reader sees them, in HTML and LaTeX alike."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass

from firmdyn.core.status import label_of
from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Entry, Table

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


@dataclass(frozen=True)
class Shown:
    """An entry as it is read: its text, further lines for its precision, and the letter of its note."""

    text: str
    below: tuple[str, ...] = ()
    mark: str = ""


def format_number(value: float, digits: int) -> str:
    if math.isnan(value):
        return ""
    text = f"{value:,.{digits}f}"
    if 1e12 <= abs(value) < math.inf:
        factor, _, power = f"{value:.2e}".partition("e+")
        text = f"{factor}\N{MULTIPLICATION SIGN}10{''.join(SUPERSCRIPTS[int(digit)] for digit in power)}"
    return text.removeprefix("-") if not text.strip("-0.") else text.replace("-", "\N{MINUS SIGN}")


def _marks(table: Table) -> dict[str, str]:
    statuses = [cell.status for row in table.rows for cell in row.values() if isinstance(cell, Cell)]
    distinct = dict.fromkeys(status for status in statuses if status != OK)
    return {status: chr(ord("a") + index % 26) * (index // 26 + 1) for index, status in enumerate(distinct)}


def _show(entry: Entry, digits: int, marks: Mapping[str, str]) -> Shown:
    if entry is None or isinstance(entry, str):
        return Shown(entry or "")
    if not isinstance(entry, Cell):
        return Shown(format_number(float(entry), 0 if isinstance(entry, numbers.Integral) else digits))
    mark = marks.get(entry.status, "")
    if math.isnan(entry.value):
        return Shown(label_of(entry.status) if mark else "", mark=mark)
    below = []
    if not math.isnan(entry.std_error):
        below.append(f"({format_number(entry.std_error, digits)})")
    if not math.isnan(entry.ci_low):
        below.append(f"[{format_number(entry.ci_low, digits)}, {format_number(entry.ci_high, digits)}]")
    return Shown(format_number(entry.value, digits), tuple(below), mark)


def layout(table: Table) -> tuple[list[list[Shown]], list[bool], dict[str, str]]:
    """The entries as shown, which columns are text, and each status's letter."""
    marks, columns = _marks(table), table.columns
    body = [
        [_show(row.get(column), table.column_digits.get(column, table.digits), marks) for column in columns]
        for row in table.rows
    ]
    is_text = [all(isinstance(row.get(column), str | None) for row in table.rows) for column in columns]
    return body, is_text, marks


def sentence(status: str) -> str:
    return status[0].upper() + status[1:].removesuffix(".") + "."
