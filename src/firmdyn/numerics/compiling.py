"""Numba's decorators as firmdyn uses them.

Numba renews its cache of a function only when that function's own file changes. Here the cache also follows every
module that the file imports, and it works where the package cannot be written to.
"""

import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs

from firmdyn.core._code_digest import code_digest

_config: Any = numba.config
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _private_folder() -> Path:
    """A temporary folder that lasts from job to job. Numba runs what it finds there, so nobody else may write to it."""
    if sys.platform == "win32":  # This one lies in the user's own profile.
        return platformdirs.user_runtime_path("firmdyn-numba", appauthor=False, ensure_exists=True)
    folder = Path(tempfile.gettempdir()) / f"firmdyn-numba-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o022:
        raise PermissionError(f"{folder} is not this user's alone")
    return folder


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Numba names a function's cache files after its qualified name, so that name takes the digest of its code."""
    name, source = function.__qualname__, Path(function.__code__.co_filename)
    if source.is_file():
        function.__qualname__ = f"{name}_{code_digest(source)}"
    try:
        return numba.njit(function, cache=True, **_OPTIONS, **options)
    finally:
        function.__qualname__ = name


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """For a function that Python calls.

    Numba keeps it in NUMBA_CACHE_DIR, beside the source or in the home folder, and refuses it if it can write to none
    of them. Then it goes to a temporary folder, or is compiled by each job anew.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        with suppress(RuntimeError):
            return _cached(function, options)
        usual = _config.CACHE_DIR
        try:
            _config.CACHE_DIR = str(_private_folder())
            return _cached(function, options)
        except (OSError, RuntimeError):
            return numba.njit(function, **_OPTIONS, **options)
        finally:
            _config.CACHE_DIR = usual

    return decorate


def inner(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """For a function that only compiled ones call. It is kept within them, and needs no way in from Python."""
    return lambda function: numba.extending.register_jitable(**_OPTIONS, **options)(function)
