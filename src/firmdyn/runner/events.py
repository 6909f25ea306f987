"""How Snakemake and its local jobs tell the front door what happens: a line of JSON for each event, in one file."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import IO, Any, Literal

from firmdyn.core.errors import INTERNAL_ERROR, USER_ERROR

EVENTS = "FIRMDYN_EVENTS"
"""The environment variable that names the file. Without it nobody listens."""
_RUN = "FIRMDYN_RUN"
"""The environment variable that tells one run from the next, for all its jobs."""
Kind = Literal["planned", "started", "progress", "note", "finished", "failed", "error"]
Event = dict[str, Any]


def is_heard() -> bool:
    return EVENTS in os.environ


def _turn() -> AbstractContextManager[Any]:
    """On Windows, two processes that append to a file at once can write over each other."""
    if sys.platform != "win32":
        return nullcontext()
    from filelock import FileLock

    return FileLock(f"{os.environ[EVENTS]}.lock", timeout=10)


def tell(kind: Kind, **details: Any) -> None:
    if is_heard():
        with suppress(OSError), _turn(), open(os.environ[EVENTS], "ab", buffering=0) as file:  # noqa: PTH123
            file.write(json.dumps({"kind": kind, **details}).encode() + b"\n")


def complain(message: str, *, is_users: bool) -> None:
    """Say an error on the screen and to the front door. `is_users` if it is the user's to mend."""
    text = f"{USER_ERROR if is_users else INTERNAL_ERROR}{message}"
    print(text, file=sys.stderr, flush=True)
    tell("error", text=text, is_users=is_users)


def new_events(file: IO[bytes]) -> Iterator[Event]:
    """Those that have been written in full since the last call."""
    while (line := file.readline()).endswith(b"\n"):
        with suppress(ValueError):  # a full disk can cut a line
            yield json.loads(line)
    file.seek(-len(line), os.SEEK_CUR)
