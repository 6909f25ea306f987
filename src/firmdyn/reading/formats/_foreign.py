"""Name the formats that firmdyn does not read, each with the way to one that it does."""

import re
from collections.abc import Sequence

from firmdyn.core.errors import InputError

_EXPORT = "Export the table with the panel as CSV or Parquet"
_UNPACK = "Unpack it, and name the data file or the folder"
_FOREIGN = {
    rb"SQLite format 3\0": (
        "an SQLite database",
        'Export the table as CSV: sqlite3 -header -csv FILE "SELECT * FROM name_of_table" > firms.csv',
    ),
    rb".{8}DUCK.\0": ("a DuckDB database", "Export the table: COPY name_of_table TO 'firms.parquet'"),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _EXPORT),
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0": ("a dBase table", _EXPORT),
    rb"\x89HDF\r\n": ("an HDF5 file", _EXPORT),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "In MATLAB, save the panel with writetable"),
    rb"\*\*COMPRESSED\*\* ": ("a SAS file made by PROC CPORT", "In SAS, restore it with PROC CIMPORT"),
    rb"\x80[\x04\x05]\x95": ("a Python pickle", "Load it in Python, and pass the DataFrame or save it as Parquet"),
    rb"%PDF-": ("a PDF document", "Ask for the table as CSV or as a workbook"),
    rb"7z\xbc\xaf\x27\x1c": ("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a\x07": ("a RAR archive", _UNPACK),
    rb".{257}ustar(\0|  \0)": ("a tar archive", _UNPACK),
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': ("JSON", "Save it as CSV, with one row for each firm and year"),
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html|table)": (
        "XML or a web page",
        "If a spreadsheet opens it, save it from there as xlsx or CSV",
    ),
    rb"version https://git-lfs": ("a pointer of Git LFS", "Fetch the file itself with git lfs pull"),
}


def refuse_foreign(name: str, start: bytes) -> None:
    for signature, (kind, remedy) in _FOREIGN.items():
        if re.match(signature, start[:1024], re.DOTALL):
            raise InputError(f"{name} is {kind}, which firmdyn does not read. {remedy}.")


def refuse_headless(name: str, lines: Sequence[str]) -> None:
    """Refuse a text whose first line is data. Call this only if no line has a heading that is known."""
    lines = [line.rstrip("\r\n") for line in lines if line.strip()]
    if len(lines) < 3:
        return
    is_delimited = all(re.search(r"[,;|\t]", line) for line in lines)
    if not is_delimited and len(set(map(len, lines))) == 1 and len(re.findall(r"\d", lines[0])) > 5:
        raise InputError(
            f"{name} has no header, and seems to have fields of fixed widths: its lines have {len(lines[0])} "
            "characters each. Only its record layout says where a field ends. Read it by that layout, with Stata's "
            "infix, R's read.fwf or pandas' read_fwf, and save it as CSV with a header."
        )
    if not any(re.search(r"[^\W\d]", line) for line in lines):
        raise InputError(f"{name} has no header. Add a first row that names the columns, such as firm,year,employment.")
