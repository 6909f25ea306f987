"""Fetching the portal's export. The file appears only if it arrived whole and holds returns."""

import csv
import io
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import requests

from firmdyn.core.errors import InputError
from firmdyn.core.storage import PathLike, atomically
from firmdyn.studies.abbring_campbell.method.texas.layouts import find_layout, holds_returns, open_bytes
from firmdyn.studies.abbring_campbell.method.texas.options import public_part

BUSY = (408, 429, 500, 502, 503, 504)
PREPARING = "the server was still preparing the export (202)"
"""The portal takes minutes to prepare a large export, so this reply does not count as a failed attempt."""
API_ROWS = 1000
"""Where the address has no `$limit`, Socrata's API stops at so many rows and does not say so."""


def _cut_short(url: str, export: Path) -> str:
    """Say why a fully received file still lacks some of the returns. The text is empty if none are lacking."""
    layout = find_layout(export)
    assert layout is not None
    with open_bytes(export) as file:
        lines = csv.reader(io.TextIOWrapper(file, layout.encoding, "replace", newline=""), delimiter=layout.separator)
        try:
            rows = sum(map(any, lines)) - layout.portal
        except (csv.Error, EOFError):
            return "the reply breaks off, or is no CSV file"
    if not rows:
        return "the reply has a header and no returns"
    if str(rows) in parse_qs(urlsplit(url).query).get("$limit", [str(API_ROWS)]):
        return f"the reply stops at the API's limit of {rows:,} rows. Add or raise `$limit=`, as to 10000000"
    return ""


def _attempt(url: str, target: Path, timeout: float) -> tuple[str, bool]:
    """What went wrong, if anything, and whether it is worth another try."""
    try:
        with requests.get(url, stream=True, timeout=timeout) as reply, target.open("wb") as file:
            if reply.status_code == requests.codes.accepted:
                return PREPARING, True
            if reply.status_code != requests.codes.ok:
                return f"the server replied {reply.status_code} {reply.reason}", reply.status_code in BUSY
            file.writelines(reply.iter_content(1 << 20))
            delimited = "Content-Length" in reply.headers or "chunked" in reply.headers.get("Transfer-Encoding", "")
    except requests.RequestException as error:
        return f"the connection failed or was cut ({type(error).__name__})", True
    if not holds_returns(target):
        return "the reply is not a CSV file of mixed-beverage returns", False
    if not delimited:
        return "the server did not mark the end of its reply, so a cut would go unseen", False
    return _cut_short(url, target), False


def download(
    url: str, path: PathLike, *, attempts: int = 3, pause: float = 2.0, timeout: float = 120.0, waits: int = 20
) -> None:
    """Download the export to `path`, with retries. Each wait is `pause` seconds longer than the one before."""
    with atomically(path) as scratch:
        failures = 0
        for attempt in range(attempts + waits):
            time.sleep(pause * attempt)
            problem, again = _attempt(url, scratch, timeout)
            failures += problem != PREPARING
            if not again or failures == attempts:
                break
        if problem:
            raise InputError(
                f"{public_part(url)}: {problem}. Check `url` and try later, "
                "or save the export from a browser and name it as `path`."
            )
