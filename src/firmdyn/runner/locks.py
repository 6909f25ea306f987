"""One run at a time in a folder, and no process that outlives the run that started it.

The system frees these locks when their holder dies, so a run that was killed needs no unlocking. They take the place of
Snakemake's own locks, which profiles/default turns off.
"""

import atexit
import functools
import os
import re
import socket
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from firmdyn.core.errors import InputError

if TYPE_CHECKING:
    from filelock import BaseFileLock

OWNER = "FIRMDYN_OWNER"
"""The environment variable that holds the number of the process to die with."""

_notices: list[Path] = []
"""The notices that this process has put up."""


_LOOKING = re.compile(
    r"--(dag|d3dag|rulegraph|filegraph|(detailed-)?summary|list(-[a-z-]+)?|lint|dry-?run|print-compilation|help|version)"
    r"(=.*)?|-[pkqfF]*[nlSDh][npkqfF]*"
)
"""Snakemake's options that only show something."""


def only_looks(words: Sequence[str]) -> bool:
    """Whether Snakemake changes no result when it gets these options, and so needs no lock."""
    return any(map(_LOOKING.fullmatch, words)) and "--unlock" not in words


def _notice(folder: Path, name: str) -> Path:
    """The file that names the host and the process of a lock's holder, from when it takes the lock until it ends."""
    return folder / ".snakemake" / "firmdyn" / f"{name}.running"


def _holder(folder: Path, name: str) -> tuple[str, str]:
    with suppress(OSError):
        host, _, process = _notice(folder, name).read_text(encoding="utf-8").partition(" ")
        return host, process
    return "", ""


def _lock(folder: Path, name: str) -> "BaseFileLock | None":
    """Take one of the folder's locks. The result is None on a disk that has no locks."""
    from filelock import FileLock, Timeout  # Jobs import this module too, and take no lock.

    path = _notice(folder, name).with_suffix("")
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        host, process = _holder(folder, name)
    except (OSError, NotImplementedError):
        host, process = _holder(folder, name)
        if not (host == socket.gethostname() and process.isdigit() and psutil.pid_exists(int(process))):
            return None
    else:
        return lock
    who = f" (process {process} on {host})" if host else ""
    raise InputError(f"Another run is at work in {folder}{who}. Wait for it, stop it, or use another folder.")


def _put_up_notice(folder: Path, name: str) -> None:
    _notice(folder, name).write_text(f"{socket.gethostname()} {os.getpid()}", encoding="utf-8")
    _notices.append(_notice(folder, name))


@atexit.register
def _take_down_notices() -> None:
    while _notices:
        with suppress(OSError):
            _notices.pop().unlink()


def _refuse_if_held_elsewhere(folder: Path) -> None:
    """Some cluster disks keep each machine's locks to itself, so a run on another machine may still be alive."""
    host, _ = _holder(folder, "owner")
    if host not in ("", socket.gethostname()):
        raise InputError(
            f"A run on {host} has not ended in {folder}. If it is dead, run this command once with `-- --unlock` at "
            "its end, or `snakemake --unlock`."
        )


def refuse_if_claimed(folder: Path, *, unlocking: bool = False) -> None:
    if owner := _lock(folder, "owner"):
        owner.release()
    if not unlocking:
        _refuse_if_held_elsewhere(folder)


@contextmanager
def holding_the_door(folder: Path, *, unlocking: bool = False) -> Iterator[None]:
    """Keep other commands out while `firmdyn run` writes its config and its log, before Snakemake claims the folder."""
    refuse_if_claimed(folder, unlocking=unlocking)
    door = _lock(folder, "door")
    try:
        _put_up_notice(folder, "door")
        yield
    finally:
        _notice(folder, "door").unlink(missing_ok=True)
        if door:
            door.release()


@functools.cache
def claim(folder: Path, *, unlocking: bool = False) -> "BaseFileLock | None":
    """Hold the folder until this process ends."""
    owner = _lock(folder, "owner")
    if not unlocking:
        _refuse_if_held_elsewhere(folder)
    _put_up_notice(folder, "owner")
    return owner


def _end_at_once(status: int) -> None:
    """End this process without unwinding it, and leave no notice that it is still at work."""
    _take_down_notices()
    os._exit(status)


def die_with_owner() -> None:
    """End this process when its owner has gone. An orphan could overwrite the results of a later run."""

    def watch(process: int) -> None:
        if sys.platform == "win32":  # There it costs much to ask again and again, and numbers are soon used anew.
            with suppress(psutil.Error, OSError):
                psutil.Process(process).wait()
                _end_at_once(1)
        while psutil.pid_exists(process):
            time.sleep(0.1)
        _end_at_once(1)

    if owner := os.environ.pop(OWNER, ""):
        threading.Thread(target=watch, args=[int(owner)], daemon=True).start()
