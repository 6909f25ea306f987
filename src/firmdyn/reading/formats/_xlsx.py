"""What calamine does not tell of an xlsx sheet: which cells hold errors, and whether it is too sparse to load whole."""

import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

_BLOCK_BYTES = 8 << 20
_MOST_CELLS = 20_000_000
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_NOT_CALCULATED = "a formula that was never calculated: open and save the workbook"


def sheet_parts(path: Path) -> dict[str, str]:
    """For each sheet's title, its part of the archive. Other kinds of workbook have none."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= (names := set(archive.namelist())):
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    parts = {
        sheet.get("name", ""): posixpath.normpath(targets.get(value, "")).lstrip("/")
        for sheet in sheets
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    return {title: part for title, part in parts.items() if part in names}


def _whole_rows(path: Path, part: str) -> Iterator[bytes]:
    with zipfile.ZipFile(path) as archive, archive.open(part) as stream:
        rest = b""
        while block := stream.read(_BLOCK_BYTES):
            rows, end, rest = (rest + block).rpartition(b"row>")
            yield rows + end


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def survey(path: Path, part: str) -> tuple[dict[tuple[int, int], str], bool]:
    """The text of each cell that has no value, by row and column from 0, and whether a far cell inflates the sheet."""
    errors, width, height, size = {}, 0, 0, 0
    for text in _whole_rows(path, part):
        size += len(text)
        width = max([width, *map(_column, set(re.findall(rb' r="([A-Z]{2,3})\d', text)))])
        if last := re.match(rb' r="[A-Z]*(\d+)', text[max(text.rfind(b' r="'), 0) :]):
            height = int(last[1])
        if not any(sign in text for sign in (b't="e"', b"t='e'", b"f></c>", b"f><v/>", b"f><v />", b"f><v></v>")):
            continue
        for attributes, content in _CELL.findall(text):
            is_error = b't="e"' in attributes or b"t='e'" in attributes
            if (is_error or (b"f>" in content and b't="str"' not in attributes)) and (at := _PLACE.search(attributes)):
                value = re.search(rb"[<:]v>([^<]+)</", content)
                if is_error or not value:
                    errors[int(at[2]) - 1, _column(at[1]) - 1] = value[1].decode() if value else _NOT_CALCULATED
    return errors, width * height > max(_MOST_CELLS, size)


def sparse_rows(path: Path, title: str) -> list[list[Any]]:
    """A sheet's rows, each only as long as its last cell makes it. This is slow, but needs no memory for the gaps."""
    import openpyxl

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        sheet = openpyxl.load_workbook(stream, read_only=True, data_only=True)[title]
        sheet.reset_dimensions()
        return [["" if cell is None else cell for cell in row] for row in sheet.iter_rows(values_only=True)]
