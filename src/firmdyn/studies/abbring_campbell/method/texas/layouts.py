"""Telling the two layouts of the returns by their first lines. The Snakefile imports this, so it needs no pandas."""

import codecs
import csv
import gzip
import re
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO

MONTHLY_FIELDS = ("permit", "name", "address", "city", "state", "zip", "county", "filler", "period", "amount")
PORTAL_FIELDS = {
    "tabcpermitnumber": "permit",
    "taxpayernumber": "owner",
    "locationname": "name",
    "locationaddress": "address",
    "locationzip": "zip",
    "locationcounty": "county",
    "responsibilitybegindate": "begin",
    "responsibilityenddate": "end",
    "obligationenddate": "period",
    "totalreceipts": "amount",
}


@dataclass(frozen=True)
class Layout:
    portal: bool
    encoding: str
    separator: str
    lines_before_data: int
    fields: tuple[str, ...]
    """Our name for each of the file's columns; empty for one that is not used."""


def open_bytes(path: Path) -> IO[bytes] | gzip.GzipFile:
    with path.open("rb") as file:
        zipped = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if zipped else path.open("rb")


def find_layout(path: Path) -> Layout | None:
    with open_bytes(path) as file:
        head = file.read(16_384)
    encoding = "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    for number, line in enumerate(re.split(r"\r\n|\r|\n", head.decode(encoding, errors="replace"))[:20]):
        for separator in ",;\t|":
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
            names = [PORTAL_FIELDS.get(re.sub(r"[\W_]|yyyymmdd", "", cell.lower()), "") for cell in cells]
            if {"permit", "period"} <= set(names):
                return Layout(True, encoding, separator, number + 1, tuple(names))
            extra = len(cells) - len(MONTHLY_FIELDS)
            if extra >= 0 and re.fullmatch(r"[A-Z]{1,2} ?\d{6} \d{4}/\d\d?", f"{cells[0]} {cells[8]}"):
                return Layout(False, encoding, separator, 0, MONTHLY_FIELDS + ("",) * extra)
    return None


def holds_returns(path: Path) -> bool:
    try:
        return find_layout(path) is not None
    except (OSError, EOFError, zlib.error, csv.Error):
        return False
