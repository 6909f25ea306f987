"""Stata, SAS and SPSS files: their dates, value labels and encodings. Special missing values arrive as missing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat

from firmdyn.core._findings import Caution
from firmdyn.reading.formats import stata, typed
from firmdyn.reading.formats._whole import check_whole
from firmdyn.reading.formats.raw import Piece, RawTable

BYTES = "iso-8859-1"
"""An encoding in which each byte is one character, so that the text can be decoded properly afterwards."""
BATCH_BYTES = 1 << 26
_STATA_PERIODS = {"m": (12, "-"), "q": (4, "q"), "h": (2, "h")}
_SAS_TIMES = r"DATETIME|DATEAMPM|DT[A-Z]+|[BE]8601D[NTXZ]|IS8601D[NTZ]|NLDATM[A-Z]*|EURDFDT|MDYAMPM"
_SAS_DATES = (
    r"DATE|DAY|DOWNAME|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYMON|MONYY|MONNAME|MONTH|YEAR|QTRR?|JULIAN|"
    r"JULDAY|WEEKDA(TE|TX|Y)|WEEK[UVW]|WORDDAT[EX]|([BE]|IS)8601DA|NLDATE[A-Z]*|EURDF[A-Z]+|MINGUO|NENGO"
)
_SPSS_DATES = r"[AEJS]?DATE|QYR|MOYR|WKYR|DATETIME|YMDHMS"


def _dated(values: pd.Series, kind: str, display: str) -> pd.Series:
    """Convert a column of stored counts to dates. Its display format says which unit is counted, and from when."""
    if not pd.api.types.is_numeric_dtype(values):
        return values
    if kind != "dta":
        name = re.sub(r"\d*(\.\d*)?$", "", display.upper())
        if kind in ("sav", "por"):
            return typed.dates(values / 86_400, "1582-10-14") if re.fullmatch(_SPSS_DATES, name) else values
        if re.fullmatch(_SAS_TIMES, name):
            return typed.dates(values / 86_400, "1960-01-01")
        return typed.dates(values, "1960-01-01") if re.fullmatch(_SAS_DATES, name) else values
    unit = found[1] or "d" if (found := re.match(r"%-?(?:t([cCdwmqh])|d)", display)) else ""
    if unit in _STATA_PERIODS:
        count, mark = _STATA_PERIODS[unit]
        return values.map(
            {one: f"{1960 + one // count:.0f}{mark}{one % count + 1:.0f}" for one in values.dropna().unique()}
        )
    if unit == "w":
        return values // 52 + 1960
    return typed.dates(values / (1 if unit == "d" else 86_400_000), "1960-01-01") if unit else values


@dataclass
class _File:
    name: str
    path: Path
    kind: str
    encoding: str | None
    notes: list[str] = field(default_factory=list)

    def read(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        read = getattr(pyreadstat, f"read_{self.kind}")
        options |= {"disable_datetime_conversion": True} | ({} if self.kind == "por" else {"encoding": self.encoding})
        frame, about = read(str(self.path), **options)
        return frame, about

    def read_anyhow(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        """Read the file. If its text is not in the encoding that it claims, read the text as raw bytes."""
        try:
            return self.read(**options)
        except (UnicodeDecodeError, pyreadstat.ReadstatError):
            if self.encoding:
                raise
            self.encoding = BYTES
            return self.read(**options)

    def text(self, raw: Any) -> Any:
        """Decode text that was read as raw bytes: as UTF-8 where that is valid, and otherwise as Windows-1252."""
        if self.encoding != BYTES or not isinstance(raw, str) or raw.isascii():
            return raw
        try:
            return raw.encode(BYTES).decode()
        except UnicodeEncodeError:
            return raw
        except UnicodeDecodeError:
            if all(isinstance(note, Caution) for note in self.notes):
                self.notes.append(
                    f"{self.name}: what is not UTF-8 was read as Windows-1252. If names look wrong, set `encoding` "
                    "(--encoding), such as gbk or cp1250."
                )
            return raw.encode(BYTES).decode("cp1252", "backslashreplace")

    def texts(self, values: pd.Series) -> pd.Series:
        if self.encoding != BYTES or not pd.api.types.is_string_dtype(values) or values.str.isascii().all():
            return values
        return values.map({raw: self.text(raw) for raw in values.unique()})


def read_statistical(name: str, path: Path, kind: str, encoding: str | None) -> RawTable:
    check_whole(name, path, kind)
    # Stata files before version 14 do not state their encoding, and later ones often hold text from those.
    file = _File(name, path, kind, encoding or (BYTES if kind == "dta" else None))
    about = file.read_anyhow(metadataonly=True)[1]
    stored = list(about.column_names)
    header = [file.text(heading) for heading in stored]

    rows = stata.find_rows(path) if kind == "dta" else None

    def column(raw: pd.Series, heading: str) -> Any:
        values = _dated(file.texts(raw), kind, about.original_variable_types.get(heading) or "")
        is_single = about.readstat_variable_types.get(heading) == "float" and values.dtype == np.float64
        return typed.as_array(values.astype(np.float32) if is_single else values)

    def stata_piece(rows: stata.FixedWidthRows, first: int, count: int, wanted: Sequence[int]) -> list[Any]:
        read = rows.read(first, count, wanted, file.encoding or BYTES)
        return [column(read[at], stored[at]) for at in wanted]

    def note_lost_labels(unlabelled: Sequence[int]) -> None:
        """Stata lets a column name a set of value labels that the file lacks, as after merging with `nolabel`."""
        named = about.variable_to_label if kind == "dta" else {}
        file.notes.extend(
            Caution(
                f"The column {header[at]!r} refers to value labels that its file lacks, and was read as it is stored. "
                "If it holds codes, as after Stata's encode, the answer describes the codes and not the firms. Save "
                "the file again with its labels."
            )
            for at in unlabelled
            if named.get(stored[at])
        )

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        note_lost_labels([at for at in wanted if at not in value_labels])
        if rows:
            size = min(typed.BATCH_ROWS, BATCH_BYTES // rows.layout.itemsize + 1)
            yield from (partial(stata_piece, rows, first, size, wanted) for first in range(0, rows.count, size))
            return
        for offset in range(0, 1 << 62, size := typed.BATCH_ROWS):
            frame, _ = file.read_anyhow(usecols=[stored[at] for at in set(wanted)], row_offset=offset, row_limit=size)
            yield [column(frame[stored[at]], stored[at]) for at in wanted].copy
            if len(frame) < size:
                return

    value_labels = {
        stored.index(heading): {code: file.text(label) for code, label in labels.items()}
        for heading, labels in about.variable_value_labels.items()
    }
    meanings = {heading: file.text(label) for heading, label in zip(header, about.column_labels, strict=False) if label}
    return RawTable(name, header, pieces, notes=file.notes, meanings=meanings, value_labels=value_labels)
