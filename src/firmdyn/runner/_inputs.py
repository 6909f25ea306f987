"""A job must read the user's files as the run found them, since its results are recorded under their digests."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from firmdyn.core.errors import InputError
from firmdyn.runner.digests import _signature, file_digest

_MEMORY = Path(".snakemake") / "firmdyn" / "digests"
_PLANNED = "FIRMDYN_INPUT_"
"""The start of the environment variables by which a run tells its jobs, also on a cluster, what it found at a path."""


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32].upper()


def _variable(path: Path) -> str:
    return _PLANNED + _digest(str(path))


def _files(path: Path) -> list[Path]:
    from firmdyn.reading.files import list_files  # Few jobs read a user's file.

    return list_files(path)


def _contents(path: Path) -> list[tuple[str, str]]:
    return [
        (file.relative_to(path).as_posix() if path.is_dir() else file.name, file_digest(file, _MEMORY))
        for file in _files(path)
    ]


def planned_contents(path: Path) -> list[tuple[str, str]]:
    """The name and digest of each file that the path stands for. The run's first answer is the one its jobs check."""
    contents = _contents(path)
    os.environ.setdefault(_variable(path), _digest(contents))
    return contents


def forget_earlier_runs() -> None:
    for name in [name for name in os.environ if name.startswith(_PLANNED)]:
        del os.environ[name]


def _named_in(params: Any) -> list[Path]:
    """The user's paths among a job's params, whether they stand alone, in a list or in a dict."""
    values = [
        one
        for value in params
        for one in (value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else [value])
    ]
    return [Path(one) for one in values if isinstance(one, str | Path) and _variable(Path(one)) in os.environ]


def _state(path: Path) -> list[tuple[Path, list[int]]] | None:
    with suppress(InputError, FileNotFoundError):
        return [(file, _signature(file)) for file in _files(path)]
    return None


def _changed(path: Path) -> InputError:
    return InputError(f"{path} changed while the run was at work. Run the command again once the data are in place.")


@contextmanager
def reading_as_planned(params: Any) -> Iterator[None]:
    """Fail if a file is not the planned one, or changes before the job ends, even if it is put back by then."""
    before = {path: _state(path) for path in _named_in(params)}
    for path, state in before.items():
        if state is None or _digest(_contents(path)) != os.environ[_variable(path)]:
            raise _changed(path)
    try:
        yield
    finally:  # A file that is half written gives other errors, which would mislead.
        for path, state in before.items():
            if _state(path) != state:
                raise _changed(path) from None
