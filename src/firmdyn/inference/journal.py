"""A journal of a search's evaluations, so that an interrupted search can resume.

The search is deterministic, so replaying the journal brings it back to where it stopped.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from firmdyn.core.arrays import FloatArray


class Journal:
    """Stores each result on one line of a file, under a digest of its inputs. Without a file it stores nothing."""

    def __init__(self, file: IO[str] | None = None, version: str = "") -> None:
        self._file, self._version = file, version
        self._known: dict[str, FloatArray] = {}
        self.replayed = 0
        if file is not None:
            file.seek(0)
            for line in file:
                key, _, rest = line.partition(" ")
                numbers, _, check = rest.strip().partition(" ")
                # A line that a kill cut short fails its check.
                if check == _digest(key + numbers):
                    self._known[key] = np.frombuffer(bytes.fromhex(numbers)).copy()
            file.write("\n")

    def recall(self, inputs: str, compute: Callable[[], FloatArray]) -> FloatArray:
        if self._file is None:
            return compute()
        key = _digest(self._version + inputs)
        if key in self._known:
            self.replayed += 1
            return self._known[key]
        result = compute()
        numbers = result.tobytes().hex()
        self._file.write(f"{key} {numbers} {_digest(key + numbers)}\n")
        self._file.flush()
        return result


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


@contextmanager
def checkpoint(output: str | Path, version: str) -> Iterator[Journal]:
    """The journal of the job that writes `output`, removed once the job succeeds. `version` is its code's digest."""
    path = Path(output).with_suffix(".checkpoint")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+", encoding="ascii", errors="replace") as file:
        yield Journal(file, version)
    path.unlink()
