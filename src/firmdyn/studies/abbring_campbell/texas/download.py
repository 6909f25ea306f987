"""Fetching the portal's export. The file appears only if it arrived whole and holds returns."""

import time
from pathlib import Path

import requests

from firmdyn.errors import InputError
from firmdyn.storage import PathLike, atomically
from firmdyn.studies.abbring_campbell.texas.layouts import holds_returns
from firmdyn.studies.abbring_campbell.texas.options import public_part

BUSY = (408, 429, 500, 502, 503, 504)


def _attempt(url: str, target: Path, timeout: float) -> tuple[str, bool]:
    """What went wrong, if anything, and whether it is worth another try."""
    try:
        with requests.get(url, stream=True, timeout=timeout) as reply, target.open("wb") as file:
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
    return "", False


def download(url: str, path: PathLike, *, attempts: int = 3, pause: float = 2.0, timeout: float = 120.0) -> None:
    with atomically(path) as scratch:
        for attempt in range(attempts):
            time.sleep(pause * attempt)
            problem, again = _attempt(url, scratch, timeout)
            if not again:
                break
        if problem:
            raise InputError(
                f"{public_part(url)}: {problem}. Check `url` and try later, "
                "or save the export from a browser and name it as `path`."
            )
