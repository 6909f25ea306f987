"""The one table renderer: CSV with every digit, booktabs LaTeX, and HTML."""

import csv
import html
import io
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path

from firmdyn.core.status import faults_in
from firmdyn.core.storage import ORIGIN_COLUMN, SHORT_KINDS, Origin, PathLike, write_text
from firmdyn.inference.estimates import OK
from firmdyn.report._for_print import label_of_file
from firmdyn.report.latex import to_latex
from firmdyn.report.shown import Shown, layout, sentence
from firmdyn.report.table import Cell, Entry, Table

HTML_HEAD = '<meta charset="utf-8">\n'


def origin_note(statement: str, kind: str) -> str:
    """Return the HTML note on an exhibit's origin. The report shows its `data-short` text after the first mention."""
    short = f"Data: {SHORT_KINDS.get(kind, 'several sources')}"
    return f'<p class="note" data-short="{short}">{html.escape(statement)}</p>'


def _warning(status: str, mark: str) -> str:
    short = html.escape(", ".join(label for label, _ in faults_in(status)).capitalize())
    return f'<p class="warning" data-short="{short}"><sup>{mark}</sup> {html.escape(sentence(status))}</p>'


def to_html(table: Table, origin: Origin | None) -> str:
    table = table.for_readers()
    body, is_text, marks = layout(table)
    kinds = ["text" if text else "number" for text in is_text]

    def cell(shown: Shown, kind: str) -> str:
        mark = f"<sup>{shown.mark}</sup>" if shown.mark else ""
        below = "".join(f"<br><small>{line}</small>" for line in shown.below)
        kind += " word" if shown.text[:1].isalpha() else ""  # a status may wrap, a number may not
        return f'<td class="{kind}">{html.escape(shown.text)}{mark}{below}</td>'

    head = "".join(
        f'<th scope="col" class="{k}">{html.escape(name)}</th>' for name, k in zip(table.columns, kinds, strict=True)
    )
    kind = f' data-origin="{origin.kind}"' if origin else ""
    lines = [
        f'{HTML_HEAD}<figure class="table"{kind}><figcaption>{html.escape(table.title)}</figcaption>',
        f'<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>',
        *(f"<tr>{''.join(map(cell, row, kinds))}</tr>" for row in body),
        "</tbody></table></div>",
        *(_warning(status, mark) for status, mark in marks.items()),
        *(f'<p class="note">{html.escape(note)}</p>' for note in table.notes if note),
        *([origin_note(str(origin), origin.kind)] if origin else []),
        "</figure>\n",
    ]
    return "\n".join(lines)


def as_text(text: str) -> str:
    """For a CSV file: with a leading apostrophe if a spreadsheet would run it as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _for_csv(value: Entry) -> str:
    if isinstance(value, str):
        return as_text(value)
    return "" if value is None or value != value else str(value)


def to_columns(table: Table) -> dict[str, list[Entry]]:
    """A cell's standard error, interval and status get columns of their own, where any row has them."""
    columns: dict[str, list[Entry]] = {}
    for name in table.columns:
        entries = [row.get(name) for row in table.rows]
        columns[name] = [entry.value if isinstance(entry, Cell) else entry for entry in entries]
        for part in [field.name for field in fields(Cell)][1:]:
            values = [getattr(entry, part) if isinstance(entry, Cell) else None for entry in entries]
            if any(_for_csv(value) not in ("", OK) for value in values):
                columns[f"{name} ({part})"] = values
    return columns


def to_csv(table: Table, origin: Origin) -> str:
    columns = to_columns(table)
    columns[ORIGIN_COLUMN] = [str(origin)] * max(len(table.rows), 1)
    columns["notes"] = [" ".join(table.notes), *[""] * (len(table.rows) - 1)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(_for_csv, row) for row in [columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()


def write_tables(tables: Mapping[str, Table], paths: Iterable[PathLike], origin: Origin) -> None:
    """Write each path: its stem names the table and its suffix the format."""
    renderers = {".csv": to_csv, ".html": to_html}
    for path in map(Path, paths):
        table = tables[path.stem]
        if path.suffix == ".tex":
            write_text(to_latex(table, table.origin or origin, label_of_file("tab", path)), path)
        else:
            write_text(renderers[path.suffix](table, table.origin or origin), path)
