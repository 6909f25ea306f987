"""One run at a time in a folder, and no process that outlives the run that started it."""

import fcntl
import functools
import os
import re
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO

from firmdyn.core.errors import InputError
from firmdyn.core.plan import CROSS_EXAMINATION, DATA_CHECK, OVERVIEW, PLAN_FILE
from firmdyn.core.registry import contracts

OWNER = "FIRMDYN_OWNER"
"""The environment variable that holds the number of the process to die with."""


def _lock(folder: Path, name: str = "owner") -> IO[str] | None:
    """A lock of the folder, which the system frees when its holder dies. None on a disk that has no such locks."""
    path = folder / ".snakemake" / "firmdyn" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("a+", encoding="utf-8")
    file.seek(0)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        with file:
            host, _, process = file.read().partition(" ")
        raise InputError(
            f"Another run is at work in {folder} (process {process} on {host}). Wait for it, stop it, or use "
            "another folder."
        ) from None
    except OSError:
        file.close()
        return None
    return file


def _sign(file: IO[str]) -> None:
    file.truncate(0)
    print(socket.gethostname(), os.getpid(), end="", file=file, flush=True)


def _own_locks(folder: Path) -> list[Path]:
    """Snakemake's locks for runs of firmdyn, known by their outputs. Another workflow's may well be alive."""
    folders = "|".join([DATA_CHECK, CROSS_EXAMINATION, *contracts()])
    files = "|".join([PLAN_FILE, f"{OVERVIEW}/no_failures", "panel.parquet"])
    own_output = re.compile(rf"(?:^|/)(?:(?:{folders})/|(?:{files})$)", re.MULTILINE)
    found = []
    for lock in (folder / ".snakemake" / "locks").glob("*.output.lock"):
        with suppress(OSError):
            if own_output.search(lock.read_text(encoding="utf-8", errors="replace")):
                found += [lock, lock.with_name(lock.name.replace("output", "input"))]
    return found


def _refuse_if_held_elsewhere(folder: Path, owner: IO[str]) -> None:
    """Some cluster disks keep each machine's locks to itself, so a run elsewhere may be alive."""
    host = owner.read().partition(" ")[0]
    if host not in ("", socket.gethostname()) and _own_locks(folder):
        owner.close()
        raise InputError(
            f"A run on {host} has not ended in {folder}. If it is dead, run this command once with `-- --unlock` at "
            "its end, or `snakemake --unlock`."
        )


def refuse_if_claimed(folder: Path, *, unlocking: bool = False) -> None:
    if owner := _lock(folder):
        with owner:
            if not unlocking:
                _refuse_if_held_elsewhere(folder, owner)


@contextmanager
def holding_the_door(folder: Path, *, unlocking: bool = False) -> Iterator[None]:
    """For the front door, which writes its config and its log before Snakemake has claimed the folder."""
    refuse_if_claimed(folder, unlocking=unlocking)
    with _lock(folder, "door") or nullcontext() as door:
        if door:
            _sign(door)
        yield


@functools.cache
def claim(folder: Path, *, unlocking: bool = False) -> IO[str] | None:
    """Hold the folder until this process ends, and clear the lock that Snakemake left if its run was killed."""
    if owner := _lock(folder):
        if not unlocking:
            _refuse_if_held_elsewhere(folder, owner)
        for lock in _own_locks(folder):
            lock.unlink(missing_ok=True)
        _sign(owner)
    return owner


def die_with_owner() -> None:
    """End this process when its owner has gone. An orphan could overwrite the results of a later run."""

    def watch(process: int) -> None:
        try:
            while True:
                os.kill(process, 0)
                time.sleep(0.1)
        except ProcessLookupError:
            os._exit(1)

    if owner := os.environ.pop(OWNER, ""):
        threading.Thread(target=watch, args=[int(owner)], daemon=True).start()
