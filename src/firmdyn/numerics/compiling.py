"""Numba's decorators as firmdyn uses them, with a cache that also works where the package cannot be written to."""

import fcntl
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock

_config: Any = numba.config
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _private_folder() -> Path:
    """A temporary folder that lasts from job to job. Numba runs what it finds there, so nobody else may write to it."""
    folder = Path(tempfile.gettempdir()) / f"firmdyn-numba-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o022:
        raise PermissionError(f"{folder} is not this user's alone")
    return folder


@contextmanager
def _turn_at(lock: Path) -> Iterator[None]:
    """Where the disk has no locks, there is no waiting."""
    with global_compiler_lock, ExitStack() as held:
        with suppress(OSError):
            fcntl.flock(held.enter_context(lock.open("a")), fcntl.LOCK_EX)
        yield


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A job that needs the function while another compiles it waits, and then finds it in the cache."""
    kernel: Any = numba.njit(function, cache=True, **_OPTIONS, **options)
    if not _config.DISABLE_JIT:
        lock, compile_now = (
            Path(kernel.stats.cache_path) / f"{function.__module__}.{function.__name__}.lock",
            kernel.compile,
        )

        def compile_in_turn(signature: Any) -> Any:
            with _turn_at(lock):
                return compile_now(signature)

        kernel.compile = compile_in_turn
    return kernel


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
