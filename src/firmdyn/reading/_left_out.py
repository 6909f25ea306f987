"""Among the files that are not taken for data by their names, find those that are part of the panel or may be."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from firmdyn.core._findings import Caution

Start = Callable[[Path], bytes]
"""A function that gives a file's first bytes."""
START_BYTES = 4096
_MOST_LISTED = 10
_NEVER_DATA = {
    *(".pdf", ".doc", ".docx", ".rtf", ".md", ".log", ".smcl", ".png", ".jpg", ".svg", ".yaml", ".yml", ".crc", ".md5"),
    *(".do", ".ado", ".dct", ".r", ".rmd", ".py", ".ipynb", ".sas", ".sps", ".sh", ".sql", ".tex", ".sha256"),
}
_COPIES = (".bak", ".old", ".orig", ".tmp", ".part", ".crdownload", "~")
_DATABASES = {".db", ".sqlite", ".sqlite3", ".duckdb", ".mdb", ".accdb", ".dbf", ".7z", ".rar", ".tar", ".tgz"}


def start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(START_BYTES)
    except OSError:
        return b""


def _stem(path: Path) -> str:
    """A file's name without its extensions. An ending such as .2006 is no extension."""
    return re.sub(r"(\.(\d?[a-z][a-z\d]*~?))+$", "", path.name.lower())


def _series(path: Path) -> str:
    """What the names of a series of files, such as one a year, have in common."""
    return re.sub(r"\d+", "0", _stem(path))


def _words(line: bytes) -> list[str]:
    return [word.strip("\"' \ufeff") for word in re.split(r"[,;|\t]", line.decode(errors="replace").lower())]


def _headings(start: bytes) -> frozenset[str]:
    return frozenset(_words(next(iter(start.splitlines()), b"")))


def _candidates(read: Sequence[Path], others: Sequence[Path]) -> list[Path]:
    """The other files, less documents, programs and further copies of a file that is read."""
    stems = {(file.parent, _stem(file)) for file in read}
    return [
        file
        for file in others
        if file.suffix.lower() not in _NEVER_DATA and (file.parent, _stem(file)) not in stems
        if not file.name.lower().startswith((".", "~$", "readme", "_metadata", "_common_metadata", "_success"))
    ]


def same_series(read: Sequence[Path], others: Sequence[Path], start: Start) -> list[Path]:
    """The other files that are named like those that are read and have their headings, under another extension."""
    series = {_series(file) for file in read}
    named = [file for file in _candidates(read, others) if _series(file) in series and not file.name.endswith(_COPIES)]
    headings = {_headings(start(file)) for file in read} if named else set()
    found = [file for file in named if len(own := _headings(start(file))) > 1 and own in headings]
    stems = [(file.parent, _stem(file)) for file in found]
    return [file for file, stem in zip(found, stems, strict=True) if stems.count(stem) == 1]


def left_out_notes(
    read: Sequence[Path], others: Sequence[Path], start: Start, score: Callable[[Sequence[str]], int] | None
) -> list[str]:
    """Notes on the other files that look like data: by their names, or with a `score` also by their headings."""
    series = {_series(file) for file in read}

    def looks_like_data(file: Path) -> bool:
        if _series(file) in series:
            return True
        if score is None:
            return False
        lines = start(file).replace(b"\0", b"").splitlines()[:10]
        return file.suffix.lower() in _DATABASES or any(score(_words(line)) > 1 for line in lines)

    left = sorted(file.as_posix() for file in filter(looks_like_data, _candidates(read, others)))
    if not left:
        return []
    more = f" and {len(left) - _MOST_LISTED:,} more" if len(left) > _MOST_LISTED else ""
    return [
        f"Left out, because of their names: {', '.join(left[:_MOST_LISTED])}{more}.",
        Caution(
            "Files that look like data lie beside those that were read, and were left out; `firmdyn inspect` names "
            "them. If they are part of the panel, firms are missing or their histories are cut short, which can move "
            "the answer either way. Name them like the others, or give a pattern that matches them all. If they are "
            "not, move them away."
        ),
    ]
