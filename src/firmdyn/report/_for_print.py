"""What an exhibit needs in a manuscript: a label to refer to it by, and text without advice on the command line."""

import hashlib
import re
import unicodedata
from dataclasses import replace
from pathlib import Path

from firmdyn.core.plan import CROSS_EXAMINATION, OVERVIEW
from firmdyn.report.table import Cell, Entry, Table, _reworded

FLAGS = (
    *("accept", "births-from", "by", "column", "decimal", "deflator", "duplicates", "effort", "encoding", "entry"),
    *("entry-by-change", "exit-by-change", "left-censored-year", "levels", "log1p", "logged", "missing", "set"),
    *("sheet", "short-rows", "study", "unmeasured", "where"),
)
"""The flags that a message may advise. Any other word that starts with two hyphens is a user's text."""
_FLAG = rf"(?<![^\s(`])--(?:{'|'.join(FLAGS)})(?![\w-])"
_USERS_COLUMNS = ("Group", "Less the group", "Data set", "Register")


def _safe(name: str) -> str:
    """The name in the signs that any label may hold. A name that loses a sign gets a digest, and so stays unique."""
    if re.fullmatch(r"[A-Za-z0-9_]+(-[A-Za-z0-9_]+)*", name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
    return "-".join([*re.findall(r"[A-Za-z0-9_]+", letters), digest])


def label(kind: str, *names: str) -> str:
    """A LaTeX label such as tab:spain:klette_raknerud:table_3."""
    return ":".join([kind, *map(_safe, filter(None, names))])


def label_of_file(kind: str, path: Path) -> str:
    """The label of <dataset>/<study>/tables/<name>.tex, or of such a figure. Where the results lie plays no part."""
    if path.parent.name not in ("tables", "figures"):
        return label(kind, path.stem)
    part = path.parent.parent
    return label(kind, "" if part.name in (OVERVIEW, CROSS_EXAMINATION) else part.parent.name, part.name, path.stem)


def _finding(sentence: str) -> str:
    """What a sentence says before it advises a flag. That is nothing if it is all advice."""
    if not (flag := re.search(_FLAG, sentence)):
        return sentence
    found = re.fullmatch(r"(?!If |Otherwise )(.+?)(?:(?:: |; )(?:\w+ ){0,4}|, so [^:]*)", sentence[: flag.start()])
    return f"{found[1]}." if found else ""


def without_flags(text: str) -> str:
    """The text without its advice to use a flag, which a reader of a manuscript cannot follow."""
    if not re.search(_FLAG, text):
        return text
    text = re.sub(rf" \({_FLAG}[^()]*\)", "", text)
    kept: list[str] = []
    for sentence in re.split(r"(?<=[.?]) (?=[A-Z])", text):
        # A status of several faults goes on after its advice, with the next fault's label.
        for fault in re.split(r"; (?=[a-z][a-z -]{2,30}: )", sentence) if re.search(_FLAG, sentence) else [sentence]:
            left = _finding(fault)
            kept += [left[0].upper() + left[1:] if kept and fault != sentence else left] if left else []
            closed = (left.count("(") - left.count(")")) - (fault.count("(") - fault.count(")"))
            if closed > 0 and kept:
                kept[-1] = f"{kept[-1].removesuffix('.')}{')' * closed}."
    return " ".join(kept)


def _in_print(entry: Entry) -> Entry:
    if isinstance(entry, Cell):
        return _reworded(entry, lambda status: without_flags(status) or status.partition(":")[0])
    return _reworded(entry, without_flags)


def with_quotes(text: str) -> str:
    """Put a setting's name in quotation marks. LaTeX would print both its backticks as opening ones."""
    return re.sub(r"`([^`]+)`", "\N{LEFT SINGLE QUOTATION MARK}\\1\N{RIGHT SINGLE QUOTATION MARK}", text)


def for_print(table: Table) -> Table:
    """The table as LaTeX shows it."""
    rows = [{name: x if name in _USERS_COLUMNS else _in_print(x) for name, x in row.items()} for row in table.rows]
    table = replace(table, rows=rows, notes=list(map(without_flags, table.notes))).for_readers()
    rows = [
        {name: x if name in _USERS_COLUMNS else _reworded(x, with_quotes) for name, x in row.items()}
        for row in table.rows
    ]
    return replace(table, rows=rows, notes=list(map(with_quotes, table.notes)))
