"""The rows of a Stata file of version 13 or later, read as the table of fixed widths that they are.

ReadStat makes a Python object of each value. pandas is quicker, but cannot be told a file's encoding. Names, labels and
display formats still come from ReadStat, as do older files.
"""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_HEADER = re.compile(
    rb"<stata_dta><header><release>(11[789])</release><byteorder>([LM])SF</byteorder><K>(.{2}|.{4})</K><N>(.{4}|.{8})</N>"
    rb".*?</timestamp></header><map>(.{112})</map>",
    re.DOTALL,
)
_LONGEST_TEXT, _LONG_STRING = 2045, 32768
_NUMBERS = {65526: "f8", 65527: "f4", 65528: "i4", 65529: "i2", 65530: "i1"}
_FIRST_MISSING = {"f8": 2.0**1023, "f4": 2.0**127, "i4": 2_147_483_621, "i2": 32_741, "i1": 101}
"""Stata keeps `.` and `.a` to `.z` above the largest number of each type."""


@dataclass(frozen=True)
class FixedWidthRows:
    path: Path
    start: int
    count: int
    layout: np.dtype
    """The NumPy type of a row, with a field for each column. The field of a long string only refers to it."""

    def can_read(self, columns: Iterable[int]) -> bool:
        """Whether the rows alone hold these columns, none of them being of long strings."""
        return all(self.layout[at].kind != "V" for at in columns)

    def read(self, first: int, count: int, columns: Iterable[int], encoding: str) -> dict[int, pd.Series]:
        place = self.start + first * self.layout.itemsize
        rows = np.fromfile(self.path, self.layout, min(count, self.count - first), offset=place)
        fields = {at: rows[f"f{at}"] for at in columns}
        return {at: self._column(one, encoding) for at, one in fields.items()}

    @cached_property
    def _referred(self) -> dict[bytes, bytes]:
        return _long_strings(self.path)

    def _column(self, stored: np.ndarray, encoding: str) -> pd.Series:
        if stored.dtype.kind == "V":
            return pd.Series([self._referred[key].decode(encoding) for key in stored.tolist()], dtype="str")
        return _texts(stored, encoding) if stored.dtype.kind == "S" else _numbers(stored)


def _numbers(stored: np.ndarray) -> pd.Series:
    is_missing = stored >= _FIRST_MISSING[stored.dtype.str[1:]]
    if not is_missing.any():
        return pd.Series(stored.astype(np.int64 if stored.dtype.kind == "i" else np.float64), copy=False)
    return pd.Series(np.where(is_missing, np.nan, stored.astype(np.float64)), copy=False)


def _texts(stored: np.ndarray, encoding: str) -> pd.Series:
    """Decode Stata's fixed-width strings, each of which ends at its first zero byte."""
    raw = pa.array(stored, pa.binary())
    # Arrow cuts a NumPy array with over 16 MiB of text into chunks.
    raw = (raw.combine_chunks() if isinstance(raw, pa.ChunkedArray) else raw).view(pa.string())
    if not pc.all(pc.string_is_ascii(raw), min_count=0).as_py():
        coded, decoder = raw.view(pa.binary()).dictionary_encode(), codecs.getincrementaldecoder(encoding)
        # A width in bytes can cut the last letter in two, which an incremental decoder leaves out.
        raw = pa.array([decoder().decode(text) for text in coded.dictionary.to_pylist()]).take(coded.indices)
    return pd.Series(raw, dtype="str")


def _long_strings(path: Path) -> dict[bytes, bytes]:
    """A file's long strings, each under the eight bytes by which the rows refer to it."""
    with path.open("rb") as file:
        header = _HEADER.match(file.read(2048))
        assert header is not None
        order: Literal["little", "big"] = "little" if header[2] == b"L" else "big"
        row_bytes, in_key = {b"117": (4, 4), b"118": (8, 2), b"119": (8, 3)}[header[1]]
        file.seek(int.from_bytes(header[5][80:88], order) + len(b"<strls>"))
        texts = {bytes(8): b""}
        while file.read(3) == b"GSO":
            column, row, _, length = (int.from_bytes(file.read(size), order) for size in (4, row_bytes, 1, 4))
            texts[column.to_bytes(in_key, order) + row.to_bytes(8 - in_key, order)] = file.read(length).rstrip(b"\0")
    return texts


def find_rows(path: Path) -> FixedWidthRows | None:
    """Locate the rows in a Stata file.

    Returns None if the file's version is not supported, or the file is cut short.
    """
    with path.open("rb") as file:
        if not (header := _HEADER.match(file.read(2048))):
            return None
        order = "<" if header[2] == b"L" else ">"
        columns, count = (int(np.frombuffer(field, f"{order}u{len(field)}")[0]) for field in header.group(3, 4))
        sections = np.frombuffer(header[5], f"{order}u8").tolist()
        if max(sections) > path.stat().st_size or 2 * columns > path.stat().st_size:
            return None
        file.seek(sections[2])
        if file.read(16) != b"<variable_types>":
            return None
        kinds = np.frombuffer(file.read(2 * columns), f"{order}u2").tolist()
        if not all(0 < kind <= _LONGEST_TEXT or kind == _LONG_STRING or kind in _NUMBERS for kind in kinds):
            return None
        known = {kind: order + code for kind, code in _NUMBERS.items()} | {_LONG_STRING: "V8"}
        layout = np.dtype([("", known.get(kind, f"S{kind}")) for kind in kinds])
        file.seek(sections[9])
        is_there = file.read(6) == b"<data>" and sections[9] + count * layout.itemsize + 13 == sections[10]
    return FixedWidthRows(path, sections[9] + 6, count, layout) if is_there and count and columns else None
