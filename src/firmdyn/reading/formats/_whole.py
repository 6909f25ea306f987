"""Refuse the files of Stata and SAS of which ReadStat would read a part without a word, or fail without a cause."""

import mmap
import re
import struct
from pathlib import Path

from firmdyn.core.errors import InputError

_NEWEST_STATA = 119
_OLD_WIDTHS = {251: 1, 252: 2, 253: 4, 254: 4, 255: 8}
_FORMAT_WIDTHS = {111: 12, 113: 12, 114: 49, 115: 49}
"""For each of Stata's formats without tags, the bytes that a column's display format takes."""


def _old_stata_is_whole(content: mmap.mmap) -> bool:
    """Whether a file of Stata 7 to 12 ends where its rows or one of its tables of value labels end."""
    order = ">" if content[1] == 1 else "<"
    columns, count = struct.unpack_from(f"{order}HI", content, 4)
    width = sum(_OLD_WIDTHS.get(kind, kind) for kind in content[109 : 109 + columns])
    # Each column has a type, a name, a place in the sort order, a format, the name of its value labels and a label.
    place, kind = 109 + columns * (1 + 33 + 2 + _FORMAT_WIDTHS[content[0]] + 33 + 81) + 2, 1
    while kind:
        kind, length = struct.unpack_from(f"{order}BI", content, place)
        place += 5 + length
    place += count * width
    while place < len(content) and content[place : place + 40].strip(b"\0\x1a"):
        place += 40 + struct.unpack_from(f"{order}I", content, place)[0]
    return place <= len(content)


def _check_stata(name: str, content: mmap.mmap) -> None:
    if tagged := re.match(rb"<stata_dta><header><release>(\d+)", content[:40]):
        if int(tagged[1]) > _NEWEST_STATA:
            raise InputError(
                f"{name} is in Stata's format {int(tagged[1])}, and firmdyn reads formats up to {_NEWEST_STATA}. Stata "
                "18 writes it for data with alias variables. In Stata, run frunalias, and save the data again."
            )
        is_whole = b"</stata_dta>" in content[-65536:]
    else:
        try:
            is_whole = content[0] not in _FORMAT_WIDTHS or content[2:3] != b"\1" or _old_stata_is_whole(content)
        except struct.error:
            is_whole = False
    if not is_whole:
        raise InputError(f"{name} cannot be read: it is cut short, and lacks rows or value labels. Copy it again.")


def _check_transport(name: str, content: mmap.mmap) -> None:
    mark = b"HEADER RECORD*******MEMB"
    if content.find(mark, content.find(mark) + 1) > 0:
        raise InputError(f"{name} holds several SAS data sets. In SAS, export the panel to a file of its own.")


def check_whole(name: str, path: Path, kind: str) -> None:
    if kind in ("dta", "xport") and path.stat().st_size:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            (_check_stata if kind == "dta" else _check_transport)(name, content)
