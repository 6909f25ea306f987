"""The one table renderer: CSV with every digit, booktabs LaTeX, and HTML."""

import csv
import html
import io
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import zip_longest
from pathlib import Path

from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Entry, Table
from firmdyn.storage import Origin, PathLike, write_text

HTML_HEAD = '<meta charset="utf-8">\n'
_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ these would be read as its argument
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    "\N{MINUS SIGN}": "$-$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "²": "$^2$",
    "³": "$^3$",
}


@dataclass(frozen=True)
class _Shown:
    """An entry as it is read: its text, further lines for its precision, and the letter of its note."""

    text: str
    below: tuple[str, ...] = ()
    mark: str = ""


def format_number(value: float, digits: int) -> str:
    if math.isnan(value):
        return ""
    text = f"{value:.2e}" if abs(value) >= 1e12 else f"{value:,.{digits}f}"
    return text.removeprefix("-") if not text.strip("-0.") else text.replace("-", "\N{MINUS SIGN}")


def _marks(table: Table) -> dict[str, str]:
    statuses = [cell.status for row in table.rows for cell in row.values() if isinstance(cell, Cell)]
    distinct = dict.fromkeys(status for status in statuses if status != OK)
    return {status: chr(ord("a") + index % 26) * (index // 26 + 1) for index, status in enumerate(distinct)}


def _show(entry: Entry, digits: int, marks: Mapping[str, str]) -> _Shown:
    if entry is None or isinstance(entry, str):
        return _Shown(entry or "")
    if not isinstance(entry, Cell):
        return _Shown(format_number(float(entry), 0 if isinstance(entry, numbers.Integral) else digits))
    mark = marks.get(entry.status, "")
    if math.isnan(entry.value):
        return _Shown(entry.status.split(":")[0] if mark else "", mark=mark)
    below = []
    if not math.isnan(entry.std_error):
        below.append(f"({format_number(entry.std_error, digits)})")
    if not math.isnan(entry.ci_low):
        below.append(f"[{format_number(entry.ci_low, digits)}, {format_number(entry.ci_high, digits)}]")
    return _Shown(format_number(entry.value, digits), tuple(below), mark)


def _layout(table: Table) -> tuple[list[list[_Shown]], list[bool], dict[str, str]]:
    """The entries as shown, which columns are text, and each status's letter."""
    marks, columns = _marks(table), table.columns
    body = [
        [_show(row.get(column), table.column_digits.get(column, table.digits), marks) for column in columns]
        for row in table.rows
    ]
    is_text = [all(isinstance(row.get(column), str | None) for row in table.rows) for column in columns]
    return body, is_text, marks


def _sentence(status: str) -> str:
    return status[0].upper() + status[1:].removesuffix(".") + "."


def to_html(table: Table, origin: Origin | None) -> str:
    body, is_text, marks = _layout(table)
    kinds = ["text" if text else "number" for text in is_text]

    def cell(shown: _Shown, kind: str) -> str:
        mark = f"<sup>{shown.mark}</sup>" if shown.mark else ""
        below = "".join(f"<br><small>{line}</small>" for line in shown.below)
        kind += " word" * shown.text[:1].isalpha()  # a status may wrap, a number may not
        return f'<td class="{kind}">{html.escape(shown.text)}{mark}{below}</td>'

    head = "".join(f'<th class="{k}">{html.escape(name)}</th>' for name, k in zip(table.columns, kinds, strict=True))
    lines = [
        f'{HTML_HEAD}<figure class="table"><figcaption>{html.escape(table.title)}</figcaption>',
        f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>',
        *(f"<tr>{''.join(map(cell, row, kinds))}</tr>" for row in body),
        "</tbody></table></div>",
        *(f'<p class="warning"><sup>{mark}</sup> {html.escape(_sentence(text))}</p>' for text, mark in marks.items()),
        *(f'<p class="note">{html.escape(str(note))}</p>' for note in filter(None, [*table.notes, origin])),
        "</figure>\n",
    ]
    return "\n".join(lines)


def escape_latex(text: str) -> str:
    def escape(sign: str) -> str:
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(sign, ""))
        if not greek:
            return _LATEX.get(sign, sign)
        name = greek[2].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if greek[1] == 'SMALL' else name.capitalize()}$"

    return "".join(map(escape, text))


def to_latex(table: Table, origin: Origin) -> str:
    body, is_text, marks = _layout(table)

    def line(entries: Iterable[str]) -> str:
        return " & ".join(entries) + r" \\"

    def column(index: int) -> str:
        longest = max((len(row[index].text) for row in body), default=0)
        return "r" if not is_text[index] else "l" if longest <= 45 else r"p{0.45\linewidth}"

    rows = []
    for row in body:
        rows.append(line(escape_latex(shown.text) + (f"$^{{{shown.mark}}}$" if shown.mark else "") for shown in row))
        for below in zip_longest(*(shown.below for shown in row)):
            rows.append(line(rf"{{\footnotesize {escape_latex(text)}}}" if text else "" for text in below))
    notes = [f"$^{{{mark}}}$ {escape_latex(_sentence(status))}" for status, mark in marks.items()]
    notes += map(escape_latex, [*table.notes, str(origin)])
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}\centering\small",
        rf"\caption{{{escape_latex(re.sub(r'^Table [0-9]+[.] ', '', table.title))}}}",
        rf"\begin{{tabular}}{{{''.join(map(column, range(len(is_text)))) or 'l'}}}",
        r"\toprule",
        line(map(escape_latex, table.columns)),
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
        r"\par\smallskip\begin{minipage}{\linewidth}\footnotesize",
        *(note + r"\par" for note in notes),
        r"\end{minipage}",
        "\\end{table}\n",
    ]
    return "\n".join(lines)


def as_text(text: str) -> str:
    """For a CSV file: with a leading apostrophe if a spreadsheet would run it as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _for_csv(value: Entry) -> str:
    if isinstance(value, str):
        return as_text(value)
    return "" if value is None or value != value else str(value)


def to_csv(table: Table, origin: Origin) -> str:
    """A cell's standard error, interval and status get columns of their own, where any row has them."""
    columns: dict[str, list[Entry]] = {}
    for name in table.columns:
        entries = [row.get(name) for row in table.rows]
        columns[name] = [entry.value if isinstance(entry, Cell) else entry for entry in entries]
        for part in [field.name for field in fields(Cell)][1:]:
            values = [getattr(entry, part) if isinstance(entry, Cell) else None for entry in entries]
            if any(_for_csv(value) not in ("", OK) for value in values):
                columns[f"{name} ({part})"] = values
    columns["data_origin"] = [str(origin)] * max(len(table.rows), 1)
    columns["notes"] = [" ".join(table.notes), *[""] * (len(table.rows) - 1)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(_for_csv, row) for row in [columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()


def write_tables(tables: Mapping[str, Table], paths: Iterable[PathLike], origin: Origin) -> None:
    """Write each path: its stem names the table and its suffix the format."""
    renderers = {".csv": to_csv, ".tex": to_latex, ".html": to_html}
    for path in map(Path, paths):
        table = tables[path.stem]
        write_text(renderers[path.suffix](table, table.origin or origin), path)
