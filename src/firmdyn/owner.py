"""One run at a time in a folder, and no process that outlives the run that started it."""

import fcntl
import functools
import os
import shutil
import socket
import threading
import time
from pathlib import Path
from typing import IO

from firmdyn.errors import InputError

OWNER = "FIRMDYN_OWNER"
"""The environment variable that holds the number of the process to die with."""


def _lock(folder: Path) -> IO[str] | None:
    """The folder's lock, which the system frees when its holder dies. None on a disk that has no such locks."""
    path = folder / ".snakemake" / "firmdyn" / "owner"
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


def refuse_if_claimed(folder: Path) -> None:
    if file := _lock(folder):
        file.close()


@functools.cache
def claim(folder: Path) -> IO[str] | None:
    """Hold the folder until this process ends, and clear the lock that Snakemake left if its run was killed."""
    file, locks = _lock(folder), folder / ".snakemake" / "locks"
    if file:
        host = file.read().partition(" ")[0]
        # Some cluster disks keep each machine's locks to itself, so a run elsewhere may be alive.
        if host not in ("", socket.gethostname()) and any(locks.glob("*")):
            file.close()
            raise InputError(f"A run on {host} has not ended in {folder}. If it is dead, remove the folder {locks}.")
        shutil.rmtree(locks, ignore_errors=True)
        file.truncate(0)
        print(socket.gethostname(), os.getpid(), end="", file=file, flush=True)
    return file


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
